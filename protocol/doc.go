// Package protocol is what coordinators, workers and clients say to each other
// over NATS: the messages and their bounded decoding, the subjects and streams
// that carry them, and the blobs that are too large to be messages.
//
// Any message may be lost, delayed or repeated. Each type says why that is
// harmless. Programs that only ask questions need just [Dial].
package protocol
