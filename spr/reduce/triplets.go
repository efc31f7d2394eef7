package reduce

import (
	"errors"
	"fmt"
	"io"

	"github.com/sprsearch/sprsearch/spr/internal/form"
	"github.com/sprsearch/sprsearch/spr/partition"
)

// A Triplet is one element of each of three sets. Elements count from 0.
type Triplet [3]int

// Max3DM is a problem of weighted three-dimensional matching: which triplets,
// no two sharing an element, have the greatest payoff together?
type Max3DM struct {
	Size     int // of each of the three sets
	Triplets []Triplet
	// Payoffs has an entry of 0 or more for each triplet. If it is nil, each is 1.
	Payoffs []int
}

// ForAll3DM is a problem of for-all-exists three-dimensional matching: can every
// subset of ForAll be completed from Exists to hold each element exactly once?
type ForAll3DM struct {
	Size           int // of each of the three sets
	ForAll, Exists []Triplet
}

// ReadMax3DM reads a problem in JSON. An error starts with file and a line number.
//
//	{"problem": "max-3dm", "size": 2, "triplets": [[0, 0, 0], [1, 1, 1]], "payoffs": [3, 5]}
func ReadMax3DM(r io.Reader, file string) (Max3DM, error) {
	f := form.Read(r, file)
	f.Problem("max-3dm")
	f.Only("size", "triplets", "payoffs")
	p := Max3DM{Size: f.Get("size").Int()}
	p.Triplets = readTriplets(f.Get("triplets"), p.Size)
	if f.Has("payoffs") {
		p.Payoffs = make([]int, len(p.Triplets))
		f.Get("payoffs").Ints(p.Payoffs)
	}
	return p, f.Err()
}

// ReadForAll3DM reads a problem in JSON. An error starts with file and a line number.
//
//	{"problem": "forall-3dm", "size": 2, "forall": [[0, 0, 0]], "exists": [[1, 1, 1], [0, 1, 0], [1, 0, 1]]}
func ReadForAll3DM(r io.Reader, file string) (ForAll3DM, error) {
	f := form.Read(r, file)
	f.Problem("forall-3dm")
	f.Only("size", "forall", "exists")
	p := ForAll3DM{Size: f.Get("size").Int()}
	p.ForAll, p.Exists = readTriplets(f.Get("forall"), p.Size), readTriplets(f.Get("exists"), p.Size)
	return p, f.Err()
}

func readTriplets(list form.Value, size int) (triplets []Triplet) {
	for _, entry := range list.List(partition.MaxWeights) {
		var t Triplet
		entry.Ints(t[:])
		if err := t.check(size); err != nil {
			entry.Fault("%v", err)
		}
		triplets = append(triplets, t)
	}
	return triplets
}

func (t Triplet) check(size int) error {
	if min(t[0], t[1], t[2]) < 0 || max(t[0], t[1], t[2]) >= size {
		return fmt.Errorf("triplet %v is out of range: elements count from 0, and must be below the size, %d", t, size)
	}
	return nil
}

// occurrences returns how many triplets hold each element of each set, after
// checking the premises that both lemmas share. Each triplet will make so many
// weights.
func occurrences(size int, triplets []Triplet, weightsEach int) (counts [3][]int, err error) {
	switch weights := weightsEach * len(triplets); {
	case weights > partition.MaxWeights:
		return counts, fmt.Errorf("the reduction would make %d weights, and the limit is %d", weights, partition.MaxWeights)
	case size < 1:
		return counts, errors.New("the size must be 1 or more")
	case size > len(triplets):
		return counts, fmt.Errorf("the reduction needs every element in some triplet, which takes %d triplets or more, not %d", size, len(triplets))
	}
	counts = [3][]int{make([]int, size), make([]int, size), make([]int, size)}
	seen := map[Triplet]bool{}
	for _, t := range triplets {
		if err := t.check(size); err != nil {
			return counts, err
		}
		if seen[t] {
			return counts, fmt.Errorf("triplet %v appears twice", t)
		}
		seen[t] = true
		for set, element := range t {
			counts[set][element]++
		}
	}
	for set, name := range []string{"first", "second", "third"} {
		for element, n := range counts[set] {
			if n == 0 {
				return counts, fmt.Errorf("the reduction needs every element in some triplet, but element %d of the %s set is in none", element, name)
			}
		}
	}
	return counts, nil
}
