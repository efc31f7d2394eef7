package engine

// restarts says when to drop the decisions: when recent nogoods span more levels
// than is usual, as in Audemard and Simon's Glucose.
type restarts struct {
	recent, usual float64 // moving averages of the glue
	since, total  int     // conflicts
}

func (r *restarts) note(glue int32) {
	r.since, r.total = r.since+1, r.total+1
	r.recent += (float64(glue) - r.recent) / float64(min(r.total, 32))
	r.usual += (float64(glue) - r.usual) / float64(min(r.total, 8192))
}

func (r *restarts) due() bool {
	if r.since < 50 || r.recent < 1.1*r.usual {
		return false
	}
	r.since = 0
	return true
}
