package reduce

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sprsearch/sprsearch/search"
	"github.com/sprsearch/sprsearch/spr/partition"
)

// randomTriplets returns n distinct triplets that hold every element.
func randomTriplets(random *rand.Rand, size, n int) []Triplet {
	for {
		var triplets []Triplet
		for _, code := range random.Perm(size * size * size)[:n] {
			triplets = append(triplets, Triplet{code % size, code / size % size, code / size / size})
		}
		if _, err := occurrences(size, triplets, 1); err == nil {
			return triplets
		}
	}
}

// eachMatching visits every set of triplets in which no two share an element.
func eachMatching(triplets []Triplet, visit func(set, count int)) {
	for set := range 1 << len(triplets) {
		used, count := map[[2]int]bool{}, 0
		for i, t := range triplets {
			if set>>i&1 == 1 {
				used[[2]int{0, t[0]}], used[[2]int{1, t[1]}], used[[2]int{2, t[2]}] = true, true, true
				count++
			}
		}
		if len(used) == 3*count {
			visit(set, count)
		}
	}
}

// Here "yes" is that the best matching holds every element.
func TestLemma26(t *testing.T) {
	yesAndNo(t, 8, func(random *rand.Rand, goOn func(bool) bool) {
		size := 2 + random.IntN(2)
		p := Max3DM{Size: size, Triplets: randomTriplets(random, size, size+random.IntN(3))}
		total, best, perfect := 0, 0, false
		for range p.Triplets {
			p.Payoffs = append(p.Payoffs, random.IntN(1+random.IntN(2000)))
			total += p.Payoffs[len(p.Payoffs)-1]
		}
		eachMatching(p.Triplets, func(set, count int) {
			payoff := 0
			for i, v := range p.Payoffs {
				payoff += v * (set >> i & 1)
			}
			if payoff > best {
				best, perfect = payoff, count == size
			}
		})
		if !goOn(perfect) {
			return
		}
		target, err := ParetoPartition(p)
		if err != nil {
			t.Fatal(err)
		}
		deficits := solve(t, search.Question{Kind: search.Partition, Partition: target}).Partition.Deficits
		if n := len(p.Triplets); deficits[n-1].Sign() != 0 || !deficits[n].IsInt64() || deficits[n].Int64() != int64(best-total) {
			t.Fatalf("%v: deficits %v, but the best payoff is %d of %d", p, deficits, best, total)
		}
	})
}

func TestLemma210(t *testing.T) {
	yesAndNo(t, 20, func(random *rand.Rand, goOn func(bool) bool) {
		size := 2 + random.IntN(2)
		triplets := randomTriplets(random, size, size+random.IntN(4*size-1))
		chosen := 1 + random.IntN(2)
		if chosen == 2 && triplets[0][0] == triplets[1][0] {
			return
		}
		completed := map[int]bool{}
		eachMatching(triplets, func(set, count int) {
			if count == size {
				completed[set%(1<<chosen)] = true
			}
		})
		holds := len(completed) == 1<<chosen
		if !goOn(holds) {
			return
		}
		p := ForAll3DM{size, triplets[:chosen], triplets[chosen:]}
		target, err := ForAllPartition(p)
		if err == nil {
			err = checkFour(target, partition.ForAll)
		}
		if err != nil {
			t.Fatal(err)
		}
		a, set := solve(t, search.Question{Kind: search.Partition, Partition: target}), 0
		for i, together := range a.Partition.Sigma {
			set |= together << i
		}
		if (a.Verdict == search.Holds) != holds || !holds && completed[set] {
			t.Fatalf("%v: %s, sigma %v; these are completed: %v", p, a.Verdict, a.Partition.Sigma, completed)
		}
	})
}

// In the paper's basis, one triplet makes weights outside the problem's range.
func TestCounterexampleToLemma210(t *testing.T) {
	for basis, inRange := range map[int]bool{0: false, leastBasis: true} {
		p, err := forAllPartition(ForAll3DM{Size: 1, Exists: []Triplet{{}}}, basis)
		if err != nil {
			t.Fatal(err)
		}
		if err := checkFour(p, partition.ForAll); (err == nil) != inRange {
			t.Errorf("with a basis of at least %d: %v", basis, err)
		}
	}
}

// reduceText reads either problem, and reduces it.
func reduceText(text []byte) (*partition.Problem, error) {
	if bytes.Contains(text, []byte("max")) {
		p, err := ReadMax3DM(bytes.NewReader(text), "f")
		if err != nil {
			return nil, err
		}
		return ParetoPartition(p)
	}
	p, err := ReadForAll3DM(bytes.NewReader(text), "f")
	if err != nil {
		return nil, err
	}
	return ForAllPartition(p)
}

func TestPremisesOfTriplets(t *testing.T) {
	const weighted, forAll = `{"problem": "max-3dm", "size": 2, `, `{"problem": "forall-3dm", "size": 2, `
	many := strings.Join(slices.Repeat([]string{"[0,0,0]"}, 251), ",")
	for text, want := range map[string]string{
		weighted + `"triplets": [[0,0,0]]}`:                             "two or more triplets",
		weighted + `"triplets": [[0,0,0], [1,0,1]]}`:                    "element 1 of the second set",
		weighted + "\"triplets\": [[0,0,0],\n[1,2,1]]}":                 "f:2: triplet [1 2 1] is out of range",
		weighted + `"triplets": [[0,0,0], [1,1,1]], "payoffs": [1]}`:    "must hold 2 numbers",
		weighted + `"triplets": [[0,0,0], [1,1,1]], "payoffs": [1,-1]}`: "one payoff, from 0",
		weighted + `"triplets": [` + many + `]}`:                        "2008 weights",
		forAll + `"forall": [[0,0,0]], "exists": []}`:                   "2 triplets or more",
		forAll + `"forall": [[0,0,0]], "exists": [[1,1,1], [0,0,0]]}`:   "appears twice",
		forAll + `"forall": [[0,0,0], [0,1,1]], "exists": [[1,1,1]]}`:   "share their first element",
		`{"problem": "4-partition"}`:                                    "must be forall-3dm",
	} {
		if _, err := reduceText([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Whatever is not refused reduces to a valid problem.
func FuzzTriplets(f *testing.F) {
	f.Add([]byte(`{"problem": "max-3dm", "size": 2, "triplets": [[0,0,0], [1,1,1]], "payoffs": [3, 5]}`))
	f.Add([]byte(`{"problem": "forall-3dm", "size": 2, "forall": [[0,0,0]], "exists": [[1,1,1]]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		if p, err := reduceText(text); err == nil {
			if err := p.Validate(); err != nil {
				t.Fatal(err)
			}
		}
	})
}
