package search

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/sprsearch/sprsearch/spr"
)

// encodeSolution lists each student's project and then each resource's, as
// varints one above their number so that spr.Nowhere is 0.
func encodeSolution(sol spr.Solution) Finding {
	f := make(Finding, 0, len(sol.Matching)+len(sol.Allocation))
	for _, p := range slices.Concat([]int(sol.Matching), sol.Allocation) {
		f = binary.AppendUvarint(f, uint64(p+1))
	}
	return f
}

// decodeSolution undoes encodeSolution, and refuses anything else.
func decodeSolution(in *spr.Instance, f Finding) (spr.Solution, error) {
	sol, rest, err := cutSolution(in, f)
	if len(rest) > 0 {
		return spr.Solution{}, errNotSolution
	}
	return sol, err
}

// cutSolution reads a solution from the start of f.
func cutSolution(in *spr.Instance, f Finding) (sol spr.Solution, rest Finding, err error) {
	places, rest, err := cutPlaces(in, f, in.Students()+in.Resources())
	if err != nil {
		return sol, nil, err
	}
	return spr.Solution{Matching: places[:in.Students():in.Students()], Allocation: places[in.Students():]}, rest, nil
}

// decodePlaces reads exactly so many projects.
func decodePlaces(in *spr.Instance, f Finding, count int) ([]int, error) {
	places, rest, err := cutPlaces(in, f, count)
	if len(rest) > 0 {
		return nil, errNotSolution
	}
	return places, err
}

// cutPlaces reads so many projects from the start of f.
func cutPlaces(in *spr.Instance, f Finding, count int) (places []int, rest Finding, err error) {
	places = make([]int, count)
	for i := range places {
		n, size := binary.Uvarint(f)
		if size <= 0 || n > uint64(in.Projects()) {
			return nil, nil, errNotSolution
		}
		places[i], f = int(n)-1, f[size:]
	}
	return places, f, nil
}

var errNotSolution = errors.New("the finding is not a matching and an allocation of this instance")
