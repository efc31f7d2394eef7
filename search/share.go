package search

import (
	"github.com/sprsearch/sprsearch/internal/nogood"
	"github.com/sprsearch/sprsearch/search/internal/engine"
)

// share lets an engine that is inside a unit exchange nogoods with the job's other
// searchers, if it has a link to them. It is called between quanta of search.
func share(e *engine.Engine, link nogood.Link) error {
	e.KeepForExport(link != nil)
	if link == nil {
		return nil
	}
	if quota, due := link.Due(e.Work()); due {
		if err := e.Export(link, quota); err != nil {
			return err
		}
	}
	for _, b := range link.Receive() {
		e.Import(b)
	}
	return nil
}
