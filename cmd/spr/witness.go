package main

import (
	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/explain"
)

// propertyWord is the adjective for a property.
func propertyWord(p spr.Property) string {
	if p == spr.Pareto {
		return "Pareto efficient"
	}
	return string(p)
}

// printWitness shows why sol lacks a property.
func (c *console) printWitness(in *spr.Instance, sol spr.Solution, w *spr.Witness) {
	c.printf("%s\n", safe(explain.Witness(in, sol, w)))
	if w.Flaw != spr.Dominated {
		return
	}
	var rows [][]string
	for s, p := range w.Better.Matching {
		if own := sol.Matching[s]; p != own {
			rows = append(rows, []string{in.StudentName(s), projectOrDash(in, own), in.ProjectName(p)})
		}
	}
	c.table([]string{"STUDENT", "FROM", "TO"}, rows)
	if len(w.Moves) > 0 {
		c.printf("\nMove %s.\n", safe(explain.Moves(in, w.Moves)))
	}
}

// witness writes the member "witness".
func (o *jsonObject) witness(in *spr.Instance, sol spr.Solution, w *spr.Witness) {
	o.nested("witness", func(o *jsonObject) {
		o.field("kind", w.Flaw)
		o.field("reason", explain.Witness(in, sol, w))
		switch w.Flaw {
		case spr.Unacceptable, spr.Envious, spr.Claimed:
			o.field("student", in.StudentName(w.Student))
			o.project(in, "project", w.Project)
		case spr.OverLimit, spr.Unseated:
			o.project(in, "project", w.Project)
		case spr.Misplaced:
			o.field("resource", in.ResourceName(w.Resource))
			o.project(in, "project", w.Project)
		case spr.NoAllocation:
			crowded := []string{}
			for _, p := range w.Crowded {
				crowded = append(crowded, in.ProjectName(p))
			}
			o.field("crowded", crowded)
		case spr.Dominated:
			o.solution(in, w.Better)
		}
		switch w.Flaw {
		case spr.Envious:
			o.field("rival", in.StudentName(w.Rival))
		case spr.Claimed, spr.Dominated:
			o.moves(in, w.Moves)
		}
	})
}

// project writes a member that is a project's name, or null.
func (o *jsonObject) project(in *spr.Instance, key string, p int) {
	if p == spr.Nowhere {
		o.field(key, nil)
	} else {
		o.field(key, in.ProjectName(p))
	}
}

// moves writes the member "moves".
func (o *jsonObject) moves(in *spr.Instance, moves []spr.Move) {
	list := o.list("moves")
	for _, m := range moves {
		list.item(func(o *jsonObject) {
			o.field("resource", in.ResourceName(m.Resource))
			o.project(in, "from", m.From)
			o.project(in, "to", m.To)
		})
	}
	list.close()
}
