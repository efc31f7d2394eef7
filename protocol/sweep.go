package protocol

import (
	"context"
	"encoding/base64"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// uploadTime is longer than any upload takes to be finished and put to use. Tests
// shorten it.
var uploadTime = time.Hour

// Runs returns the run of every job, each with whether its pieces are needed. A sweep
// calls it after listing the blobs, so a job that opens meanwhile is safe.
type Runs func() (map[Run]bool, error)

// SweepQuestions deletes the questions of no job, and what interrupted uploads left.
// A new one may be about to get a job, so it stays, unless its job was just removed.
func (c *Conn) SweepQuestions(ctx context.Context, runs Runs, removed ...string) error {
	return c.sweep(ctx, bucketQuestions, runs, func(runs map[Run]bool) func(*jetstream.ObjectInfo) bool {
		jobs := map[string]bool{}
		for run := range runs {
			jobs[run.Job] = true
		}
		return func(o *jetstream.ObjectInfo) bool {
			job, _, _ := strings.Cut(o.Name, ".")
			return jobs[job] || time.Since(o.ModTime) < uploadTime && !slices.Contains(removed, job)
		}
	})
}

// SweepPieces deletes the pieces that no run needs, and what interrupted uploads left.
func (c *Conn) SweepPieces(ctx context.Context, runs Runs) error {
	return c.sweep(ctx, bucketPieces, runs, func(runs map[Run]bool) func(*jetstream.ObjectInfo) bool {
		return func(o *jetstream.ObjectInfo) bool {
			job, rest, _ := strings.Cut(o.Name, ".")
			nonce, _, _ := strings.Cut(rest, ".")
			return runs[Run{job, nonce}] || bucketOf(job) != "" && time.Since(o.ModTime) < uploadTime
		}
	})
}

// sweep purges the bucket's stream itself, because the library's Delete leaves a
// marker for ever and cannot see chunks that no object owns. It spares whatever was
// stored after it began, so a coordinator that is paused in it harms no successor.
func (c *Conn) sweep(ctx context.Context, bucket string, runs Runs, judge func(map[Run]bool) func(*jetstream.ObjectInfo) bool) error {
	if _, err := c.bucket(ctx, bucket); err != nil {
		return err
	}
	stream, err := c.js.Stream(ctx, "OBJ_"+bucket)
	if err != nil {
		return err
	}
	older := jetstream.WithPurgeSequence(stream.CachedInfo().State.LastSeq + 1)
	objects, err := c.list(ctx, bucket)
	if err != nil {
		return err
	}
	live, err := runs()
	if err != nil {
		return err
	}
	chunks, meta := "$O."+bucket+".C.", "$O."+bucket+".M."
	keep, owned := judge(live), map[string]bool{}
	for _, o := range objects {
		name := meta + base64.URLEncoding.EncodeToString([]byte(o.Name))
		if keep(o) {
			owned[chunks+o.NUID], owned[name] = true, true
			continue
		}
		subjects := []string{name}
		if validName(o.NUID) { // a worker wrote it, and a wildcard would purge every object
			subjects = append(subjects, chunks+o.NUID)
		}
		for _, subject := range subjects {
			if err := stream.Purge(ctx, jetstream.WithPurgeSubject(subject), older); err != nil {
				return err
			}
		}
	}
	return sweepChunks(ctx, stream, "$O."+bucket+".", owned)
}

// sweepChunks deletes old chunks that no object owns. It does so only if the stream's
// leader knows of no object beyond those owned, since a list can come out short.
func sweepChunks(ctx context.Context, stream jetstream.Stream, prefix string, owned map[string]bool) error {
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(prefix+">"))
	if err != nil {
		return err
	}
	var orphans []string
	for subject := range info.State.Subjects {
		switch id, isChunk := strings.CutPrefix(subject, prefix+"C."); {
		case owned[subject]:
		case !isChunk:
			return nil
		case validName(id):
			orphans = append(orphans, subject)
		}
	}
	for _, subject := range orphans {
		last, err := stream.GetLastMsgForSubject(ctx, subject)
		if err == nil && time.Since(last.Time) > uploadTime {
			err = stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
