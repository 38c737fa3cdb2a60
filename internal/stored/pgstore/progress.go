package pgstore

import (
	"sync"

	"kith/procedures"
)

// The stages that only a stored run has.
const (
	waiting   procedures.Stage = "wait"
	planning  procedures.Stage = "plan"
	labelling procedures.Stage = "label"
)

// spans says where in a run's progress each stage begins and ends.
var spans = map[procedures.Stage][2]float64{
	planning:             {0, 0.05},
	procedures.Pulling:   {0.05, 0.1},
	procedures.Computing: {0.1, 0.85},
	procedures.Writing:   {0.85, 0.99},
	labelling:            {0.99, 1},
}

// progress is what the next heartbeat will report.
type progress struct {
	mutex               sync.Mutex
	stage               procedures.Stage
	share               float64
	tiles, done, reused int64
}

func (p *progress) note(now procedures.Progress) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	span := spans[now.Stage]
	p.stage, p.share = now.Stage, span[0]
	if now.Total > 0 {
		p.share += (span[1] - span[0]) * min(1, float64(now.Done)/float64(now.Total))
	}
}

func (p *progress) noteTiles(tiles, done, reused int64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.tiles, p.done, p.reused = tiles, done, reused
}

// values returns the arguments of "renew run" that follow the fence.
func (p *progress) values() []any {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return []any{string(p.stage), p.share, p.tiles, p.done, p.reused}
}
