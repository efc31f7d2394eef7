package protocol

import (
	"errors"
	"strings"
)

// The errors that a caller may want to tell apart, with [errors.Is].
var (
	// ErrNoJob is the error of a job that was never submitted, or has been removed.
	ErrNoJob = errors.New("there is no job")
	// ErrUnfinished is the refusal to remove a job that has not ended.
	ErrUnfinished = errors.New("the job is unfinished")
	// ErrNoProof is the error of a job that refuted nothing, or kept no proof.
	ErrNoProof = errors.New("there is no proof")
	// ErrTooManyJobs is the refusal of a job by a coordinator that is at its limit.
	ErrTooManyJobs = errors.New("there are too many jobs")
	// ErrFull is the error of a write that NATS has no room for.
	ErrFull = errors.New("the store is full or cannot be written")
	// ErrMissing is the error of a blob that is absent or damaged.
	ErrMissing = errors.New("missing or damaged in the store")
	// ErrUnsuitable is the error of a server or an account whose settings do not allow
	// a cluster. The rest of the text names the setting.
	ErrUnsuitable = errors.New("NATS cannot hold a cluster as it is set up")
	// ErrCredentials is the error of credentials that are refused, or allow too little.
	ErrCredentials = errors.New("refused the credentials")
)

// A Refusal is the other side's reason for not doing what a request asked.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// Is reports whether the other side's error was target. A refusal is only text, so an
// error that is to be known on this side must start with its sentinel's words.
func (r Refusal) Is(target error) bool {
	switch target {
	case ErrNoJob, ErrUnfinished, ErrNoProof, ErrTooManyJobs, ErrFull:
		return strings.HasPrefix(string(r), target.Error())
	}
	return false
}
