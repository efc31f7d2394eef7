package coordinator_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
	"os"
	"testing"

	"github.com/sprsearch/sprsearch/coordinator"
	"github.com/sprsearch/sprsearch/internal/toy"
	"github.com/sprsearch/sprsearch/protocol"
	"github.com/sprsearch/sprsearch/search"
)

var writeStore = flag.String("write-store", "", "write a fixture of the present store format to this zip `file`")

// openStore starts a server on a copy of a zipped store.
func openStore(t *testing.T, path string) *cluster {
	dir := t.TempDir()
	archive, err := zip.OpenReader(path)
	if err == nil {
		err = errors.Join(os.CopyFS(dir, archive), archive.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	return newCluster(t, coordinator.ServerOptions{Store: dir})
}

// The store holds the same question twice: refuted under seed 1, and half done under
// seed 2. Later versions must open it.
func TestAStoreOfFormat1(t *testing.T) {
	t.Parallel()
	c := openStore(t, "testdata/store-v1.zip")
	c.ready(coordinator.Options{})
	client := c.client()
	jobs, err := client.Jobs(c.ctx)
	c.must(err)
	if len(jobs) != 2 || jobs[0].Verdict != search.None || jobs[1].State != protocol.Queued || jobs[1].Closed != 1 || jobs[1].Open == 0 {
		t.Fatalf("got %+v", jobs)
	}
	c.work(c.dial(protocol.Worker), 1)
	for i, job := range jobs {
		q, _, err := client.Question(c.ctx, job.Job)
		c.must(err)
		if q.Seed != uint64(i+1) || c.submit(client, q) != job.Job {
			t.Errorf("job %s has seed %d, or no longer has that ID", job.Job, q.Seed)
		}
		c.wait(client, job.Job, search.None)
		c.checkProof(client, job.Job, q.Instance)
	}
}

// The first release's command wrote this store, and its worker was killed in
// mid-search. So the proof joins that release's pieces to this one's.
func TestAStoreLeftInMidSearchFinishes(t *testing.T) {
	t.Parallel()
	c := openStore(t, "testdata/store-killed-v1.zip")
	c.ready(coordinator.Options{})
	client := c.client()
	jobs, err := client.Jobs(c.ctx)
	c.must(err)
	if len(jobs) != 1 || jobs[0].State != protocol.Queued || jobs[0].Closed < 2 || jobs[0].Open == 0 {
		t.Fatalf("got %+v", jobs)
	}
	c.work(c.dial(protocol.Worker), 2)
	c.wait(client, jobs[0].Job, search.None)
	q, _, err := client.Question(c.ctx, jobs[0].Job)
	c.must(err)
	if report := c.checkProof(client, jobs[0].Job, q.Instance); report.Logs < 2 || c.log.count("job opened") > 0 {
		t.Errorf("the job began again: %+v", report)
	}
}

func TestWriteStore(t *testing.T) {
	if *writeStore == "" {
		t.Skip("needs -write-store")
	}
	dir := t.TempDir()
	t.Run("fill", func(t *testing.T) {
		c := newCluster(t, coordinator.ServerOptions{Store: dir})
		c.ready(coordinator.Options{})
		client, q := c.client(), search.Question{Kind: search.Stable, Instance: toy.Unstable(), Proof: true, Seed: 1}
		leave := c.work(c.tampered(q, toy.Shallow), 1)
		c.wait(client, c.submit(client, q), search.None)
		leave()
		q.Seed = 2
		c.work(c.tampered(q, toy.Stall(1, nil)), 1)
		job := c.submit(client, q)
		c.eventually("a unit is closed", func() bool { return c.status(client, job).Closed == 1 })
	})
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	if err := errors.Join(archive.AddFS(os.DirFS(dir)), archive.Close(), os.WriteFile(*writeStore, file.Bytes(), 0o644)); err != nil {
		t.Fatal(err)
	}
}
