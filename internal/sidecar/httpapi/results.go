package httpapi

import (
	"cmp"
	"context"
	"encoding/json"

	"kith/internal/stored"
)

type resultList struct {
	Results []stored.Result `json:"results"`
}

type runList struct {
	Runs []stored.Run `json:"runs"`
}

type resultName struct {
	Result string `json:"result"`
}

type runNumber struct {
	Run int64 `json:"run_id"`
}

// awaitRun does a stored run in this process, once there is room.
func (x *exchange) awaitRun(in stored.Origin, do func(stored.Store) (stored.Run, error)) (run stored.Run, err error) {
	store, err := x.store(in)
	if err != nil {
		return run, err
	}
	err = x.Service.AwaitRun(x.ctx, func() (err error) {
		run, err = do(store)
		return err
	})
	return x.respeltRun(run), err
}

func refreshResult(x *exchange) (stored.Run, error) {
	return x.awaitRun(x.origin(), func(store stored.Store) (stored.Run, error) { return store.Refresh(x.ctx, x.text("result"), nil) })
}

func listResults(x *exchange) (resultList, error) {
	store, err := x.store(x.origin())
	if err != nil {
		return resultList{}, err
	}
	results, err := store.Results(x.ctx)
	return resultList{append([]stored.Result{}, results...)}, err
}

func listRuns(x *exchange) (runList, error) {
	list := runList{[]stored.Run{}}
	store, err := x.store(x.origin())
	if err != nil {
		return list, err
	}
	runs, err := store.Runs(x.ctx, x.text("result"))
	for _, run := range runs {
		list.Runs = append(list.Runs, x.respeltRun(run))
	}
	return list, err
}

func submitResult(x *exchange) (submitted runNumber, err error) {
	store, err := x.store(x.origin())
	if err == nil {
		submitted.Run, err = store.Submit(x.ctx, x.text("result"))
	}
	return submitted, err
}

func cancelRun(x *exchange) (runNumber, error) {
	run, _ := x.values["run_id"].(json.Number).Int64() // read has checked it
	store, err := x.store(x.origin())
	if err == nil {
		err = store.Cancel(x.ctx, run)
	}
	return runNumber{run}, err
}

func (x *exchange) onResult(act func(store stored.Store, ctx context.Context, result string) error) (resultName, error) {
	store, err := x.store(x.origin())
	if err == nil {
		err = act(store, x.ctx, x.text("result"))
	}
	return resultName{x.text("result")}, err
}

func dropResult(x *exchange) (resultName, error)       { return x.onResult(stored.Store.Drop) }
func unscheduleResult(x *exchange) (resultName, error) { return x.onResult(stored.Store.Unschedule) }

func scheduleResult(x *exchange) (resultName, error) {
	return x.onResult(func(store stored.Store, ctx context.Context, result string) error {
		return store.Schedule(ctx, result, x.text("cron"), cmp.Or(x.text("time_zone"), "UTC"))
	})
}
