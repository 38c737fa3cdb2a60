package httpapi

import (
	"bufio"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"time"

	"kith/algo/fault"
	"kith/internal/sidecar"
	"kith/internal/stored"
	"kith/procedures"
)

// line is one line of a stream; a failure outside a stream is a line too. Exactly one field is set.
type line struct {
	Row     *procedures.Row     `json:"row,omitempty"`
	Summary *procedures.Summary `json:"summary,omitempty"`
	Error   *problem            `json:"error,omitempty"`
}

type problem struct {
	Kind    string `json:"kind"`
	Message string `json:"message"`
}

type failure struct {
	Error problem `json:"error"`
}

func failureOf(err error, dialect procedures.Dialect) failure {
	return failure{problem{sidecar.Outcome(err), dialect.Respell(err.Error())}}
}

var statuses = map[fault.Kind]int{
	fault.Unexpected: http.StatusInternalServerError, fault.Invalid: http.StatusBadRequest, fault.NotFound: http.StatusNotFound,
	fault.Denied: http.StatusForbidden, fault.Limit: http.StatusUnprocessableEntity, fault.Busy: http.StatusTooManyRequests,
	fault.Unavailable: http.StatusServiceUnavailable,
}

func reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // a caller who has left cannot be told
}

// fail answers with an error, and returns the status that fits it.
func (x *exchange) fail(err error) (status int) {
	if x.ctx.Err() != nil {
		// If anyone still listens, it was the sidecar that gave up.
		err = fault.Unavailable.Errorf("the sidecar stopped before the call ended; try again")
	}
	switch status = statuses[fault.KindOf(err)]; {
	case errors.Is(err, errSecret):
		status = http.StatusUnauthorized
	case errors.Is(err, errTooLarge):
		status = http.StatusRequestEntityTooLarge
	case status == http.StatusTooManyRequests:
		x.w.Header().Set("Retry-After", "5")
	}
	if x.streaming {
		_ = json.NewEncoder(x.w).Encode(failureOf(err, x.dialect)) // as in reply
	} else {
		reply(x.w, status, failureOf(err, x.dialect))
	}
	return status
}

func (x *exchange) respelt(summary procedures.Summary) procedures.Summary {
	summary.Hint, summary.Warnings = x.dialect.Respell(summary.Hint), slices.Clone(summary.Warnings)
	for i, warning := range summary.Warnings {
		summary.Warnings[i] = x.dialect.Respell(warning)
	}
	return summary
}

func (x *exchange) respeltRun(run stored.Run) stored.Run {
	run.Summary, run.Error = x.respelt(run.Summary), x.dialect.Respell(run.Error)
	return run
}

// stream sends the rows, and then the summary, whose absence tells a caller that the answer was cut short.
func (x *exchange) stream(outcome *procedures.Outcome) error {
	x.w.Header().Set("Content-Type", "application/x-ndjson")
	x.streaming = true
	began := time.Now()
	buffer := bufio.NewWriterSize(impatient{x.w}, 64<<10)
	encoder := json.NewEncoder(buffer)
	for i := range outcome.Communities {
		if err := encoder.Encode(line{Row: new(outcome.Row(i))}); err != nil || x.ctx.Err() != nil {
			return errors.Join(err, x.ctx.Err(), buffer.Flush())
		}
	}
	summary := x.respelt(outcome.Summary)
	summary.WriteMS = float64(time.Since(began).Microseconds()) / 1000
	return errors.Join(encoder.Encode(line{Summary: &summary}), buffer.Flush())
}

// stallTime is how long a caller may stop reading before its place goes to someone else.
const stallTime = 2 * time.Minute

type impatient struct{ http.ResponseWriter }

func (w impatient) Write(data []byte) (int, error) {
	// The server clears the deadline when the response ends.
	if err := http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(stallTime)); err != nil {
		return 0, err
	}
	return w.ResponseWriter.Write(data)
}
