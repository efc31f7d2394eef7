package protocol

import (
	"errors"
	"fmt"

	"github.com/sprsearch/sprsearch/internal/codec"
)

// Version is the version of the protocol. It is the first byte of every message,
// in this version and in all that follow.
const Version = 2

// maxMessage bounds a message, which travels as a blob if NATS will not take it.
const maxMessage = 256 << 20

// The second byte of a message says what the rest of it is.
const (
	formBody    = iota // msgpack
	formRefusal        // the text of an error
	formBlob           // the name of a blob that holds the message
)

// A VersionError is a message in another version of the protocol.
type VersionError struct{ Theirs int }

func (e *VersionError) Error() string {
	older := "this program"
	if e.Theirs < Version {
		older = "the other side"
	}
	return fmt.Sprintf("this program speaks protocol version %d and the other side speaks version %d: upgrade %s", Version, e.Theirs, older)
}

// Encode returns the bytes of a message. Fields go by name, and are left out when
// they are zero. An error is encoded as a [Refusal].
func Encode(message any) ([]byte, error) {
	if err, ok := message.(error); ok {
		return append([]byte{Version, formRefusal}, err.Error()...), nil
	}
	data, err := codec.Append([]byte{Version, formBody}, message)
	if err != nil {
		return nil, err
	}
	if len(data) > maxMessage {
		return nil, fmt.Errorf("a message of %d MiB is over the limit of %d MiB", len(data)>>20, maxMessage>>20)
	}
	return data, nil
}

// Decode reads what [Encode] wrote into a pointer to a zero message, and checks
// it. The data need not be trusted.
func Decode(data []byte, message any) error {
	switch {
	case len(data) > 0 && data[0] != Version:
		return &VersionError{Theirs: int(data[0])}
	case len(data) < 2 || len(data) > maxMessage:
		return fmt.Errorf("bad message: it has %d bytes", len(data))
	case data[1] == formRefusal:
		return Refusal(data[2:min(len(data), 4096)])
	case data[1] != formBody:
		return errors.New("bad message: its form is unknown")
	}
	if err := decodeBody(data[2:], message); err != nil {
		return fmt.Errorf("bad message: %w", err)
	}
	return nil
}

func decodeBody(body []byte, message any) error {
	if err := codec.Decode(body, message); err != nil {
		return err
	}
	if m, ok := message.(interface{ validate() error }); ok {
		return m.validate()
	}
	return nil
}
