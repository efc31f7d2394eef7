package spr

import "fmt"

// Tiers returns a number for each student in Ranking(p). They never fall, and two
// students share one exactly when a lottery put them in order; see [Project.Ties].
func (in *Instance) Tiers(p int) []int {
	ties, list := in.ties[p], in.priorities[p]
	tiers, place := make([]int, len(in.ranking[p])), 0
	for rank, s := range in.ranking[p] {
		if list == nil {
			place = s
		}
		for list != nil && list[place] != s {
			place++
		}
		for len(ties) > 0 && ties[0][1] <= place {
			ties = ties[1:]
		}
		tiers[rank] = place + 1
		if len(ties) > 0 {
			tiers[rank] = min(place+1, ties[0][0])
		}
	}
	return tiers
}

// HasOwnRanking reports whether p lists students. If not, it goes by the order
// of the students.
func (in *Instance) HasOwnRanking(p int) bool { return in.priorities[p] != nil }

// badTie says what is wrong with the first of some ties that is at fault, or is "".
func badTie(ties [][2]int) string {
	end := 0
	for _, tie := range ties {
		if tie[0] <= end || tie[1] <= tie[0] || tie[1] > MaxStudents {
			return fmt.Sprintf("has a tie from place %d to %d; places count from 1, and each tie must span two or more, after the one before it", tie[0], tie[1])
		}
		end = tie[1]
	}
	return ""
}
