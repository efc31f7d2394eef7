package reduce

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/partition"
)

func checkKind(p *partition.Problem, want partition.Kind) error {
	if p.Kind != want {
		return fmt.Errorf("this reduction starts from a %s problem, not a %s problem", want, p.Kind)
	}
	return p.Validate()
}

// checkFour checks what lets seats stand for sums. A project only needs enough
// seats, from any number of resources. That it then has exactly the target, from
// exactly four, rests on the total and on the range of the weights.
func checkFour(p *partition.Problem, want partition.Kind) error {
	if err := checkKind(p, want); err != nil {
		return err
	}
	if len(p.Weights) == 0 {
		return errors.New("the reduction needs four or more weights")
	}
	if sum := times(p.Target, len(p.Weights)/4); p.Total().Cmp(sum) != 0 {
		return fmt.Errorf("the reduction needs the weights to sum to the target times the subsets, %d, but they sum to %d", sum, p.Total())
	}
	for at, w := range p.Weights {
		if times(w, 5).Cmp(p.Target) <= 0 || times(w, 3).Cmp(p.Target) >= 0 {
			return fmt.Errorf("the reduction needs every weight to lie strictly between a fifth and a third of the target %d, but weights[%d] is %d", p.Target, at, w)
		}
	}
	return nil
}

// checkStudents checks a number of students given as so many targets and more.
func checkStudents(target *big.Int, targets, more int) error {
	n := times(target, targets)
	return checkStudentCount(n.Add(n, big.NewInt(int64(more))))
}

func checkStudentCount(n *big.Int) error {
	if n.Cmp(big.NewInt(spr.MaxStudents)) > 0 {
		return fmt.Errorf("the reduction would make %d students, and the limit is %d", n, spr.MaxStudents)
	}
	return nil
}

func times(x *big.Int, n int) *big.Int { return new(big.Int).Mul(x, big.NewInt(int64(n))) }
