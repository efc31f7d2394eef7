package engine

import (
	"fmt"
	"os"
	"strconv"
)

func opt(name string, d int) int {
	if n, err := strconv.Atoi(os.Getenv(name)); err == nil {
		return n
	}
	return d
}

var (
	optFewPlaces  = opt("FEW", 16)
	optBumpAll    = opt("BUMP", 1)
	optUIP        = opt("UIP", 0) > 0
	optExpand     = opt("EXP", 1)
	optGone       = opt("GONE", 0) > 0
	optTier1      = opt("T1", 2)
	optTier2      = opt("T2", 6)
	optIdle       = opt("IDLE", 20000)
	optDrop       = opt("DROP", 50)
	optDepth      = opt("DEPTH", 30)
	optDecay      = float64(opt("DECAY", 950)) / 1000
	optKinds      = opt("KINDS", 511)
	optMaxCap     = opt("MAXCAP", 1000000)
	optSym        = opt("SYM", 1) > 0
	optMoves      = opt("MOVES", 8)
	optSteps      = opt("STEPS", 100000)
	optAfresh     = opt("AFRESH", 1) > 0
	optForget     = opt("FORGET", 2000)
	optForgetDiv  = opt("FDIV", 8)
	optGlue       = int32(opt("GLUE", 3))
	optProbe      = opt("PROBE", 30)
	optLuby       = opt("LUBY", 0)
	optMinRestart = opt("MINR", 20)
)

func (e *Engine) Debug() string {
	return fmt.Sprintf("conf=%d %v len=%d work=%dms learnt=%d root=%d", e.conflicts, e.stats, e.stats.Lits/max(e.conflicts, 1), e.Work()/1000, e.clauses.learnt, e.rootEnd())
}
