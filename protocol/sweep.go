package protocol

import (
	"context"
	"encoding/base64"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// uploadTime is longer than any upload takes to be finished and put to use.
const uploadTime = time.Hour

// Sweep deletes the blobs that nothing needs, and what interrupted uploads left.
// It calls kept after listing the blobs, so a job that opens meanwhile is safe;
// kept returns the run of every job, each with whether its pieces are needed. A
// question without a job may be about to get one, so a new one stays unless its
// job is among those just removed.
func (c *Conn) Sweep(ctx context.Context, kept func() (map[Run]bool, error), removed ...string) error {
	questions, err := c.list(ctx, bucketQuestions)
	if err != nil {
		return err
	}
	pieces, err := c.list(ctx, bucketPieces)
	if err != nil {
		return err
	}
	runs, err := kept()
	if err != nil {
		return err
	}
	keepQuestion := map[string]bool{}
	for _, job := range removed {
		keepQuestion[job] = false
	}
	for run := range runs {
		keepQuestion[run.Job] = true
	}
	err = c.sweep(ctx, bucketQuestions, questions, func(o *jetstream.ObjectInfo) bool {
		job, _, _ := strings.Cut(o.Name, ".")
		keep, known := keepQuestion[job]
		return keep || !known && time.Since(o.ModTime) < uploadTime
	})
	return errors.Join(err, c.sweep(ctx, bucketPieces, pieces, func(o *jetstream.ObjectInfo) bool {
		job, rest, _ := strings.Cut(o.Name, ".")
		nonce, _, _ := strings.Cut(rest, ".")
		return runs[Run{job, nonce}]
	}))
}

func (c *Conn) list(ctx context.Context, bucket string) ([]*jetstream.ObjectInfo, error) {
	store, err := c.bucket(ctx, bucket)
	if err != nil {
		return nil, err
	}
	objects, err := store.List(ctx)
	if errors.Is(err, jetstream.ErrNoObjectsFound) {
		return nil, nil
	}
	return objects, err
}

// sweep purges the bucket's stream itself, because the library's Delete leaves a
// marker for ever and cannot see chunks that no object owns.
func (c *Conn) sweep(ctx context.Context, bucket string, objects []*jetstream.ObjectInfo, keep func(*jetstream.ObjectInfo) bool) error {
	stream, err := c.js.Stream(ctx, "OBJ_"+bucket)
	if err != nil {
		return err
	}
	chunks, meta := "$O."+bucket+".C.", "$O."+bucket+".M."
	owned := map[string]bool{}
	for _, o := range objects {
		if keep(o) {
			owned[chunks+o.NUID] = true
			continue
		}
		subjects := []string{meta + base64.URLEncoding.EncodeToString([]byte(o.Name))}
		if validName(o.NUID) { // a worker wrote it, and a wildcard would purge every object
			subjects = append(subjects, chunks+o.NUID)
		}
		for _, subject := range subjects {
			if err := stream.Purge(ctx, jetstream.WithPurgeSubject(subject)); err != nil {
				return err
			}
		}
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(chunks+">"))
	if err != nil {
		return err
	}
	for subject := range info.State.Subjects {
		if owned[subject] || !validName(strings.TrimPrefix(subject, chunks)) {
			continue
		}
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
