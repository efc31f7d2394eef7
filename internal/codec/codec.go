// Package codec reads and writes the msgpack that is the body of every message and
// of every ledger record. Each of those has an envelope and a version of its own.
package codec

import (
	"bytes"

	"github.com/vmihailenco/msgpack/v5"
)

// Append adds the encoding of value to an envelope. Fields go by name, and are left
// out when they are zero.
func Append(envelope []byte, value any) ([]byte, error) {
	b := bytes.NewBuffer(envelope)
	b.Grow(256)
	enc := msgpack.GetEncoder()
	defer msgpack.PutEncoder(enc)
	enc.Reset(b)
	enc.UseCompactInts(true)
	enc.SetOmitEmpty(true)
	err := enc.Encode(value)
	return b.Bytes(), err
}

// Decode reads what [Append] added into a pointer to a zero value. The body need
// not be trusted. An unknown field is an error.
func Decode(body []byte, value any) error {
	if err := scan(body); err != nil {
		return err
	}
	dec := msgpack.GetDecoder()
	defer msgpack.PutDecoder(dec)
	dec.Reset(bytes.NewReader(body))
	dec.DisallowUnknownFields(true)
	return dec.Decode(value)
}
