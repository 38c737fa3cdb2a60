package httpapi

import "kith/internal/sidecar"

type graphList struct {
	Graphs []sidecar.Graph `json:"graphs"`
}

type graphName struct {
	Graph string `json:"graph"`
}

func listGraphs(x *exchange) (graphList, error) {
	graphs, err := x.Service.Graphs(x.ctx, x.origin())
	return graphList{graphs}, err
}

func defineGraph(x *exchange) (sidecar.Graph, error) {
	database, err := x.Service.Database(x.origin())
	if err == nil {
		err = database.DefineGraph(x.ctx, x.text("graph"), x.object("definition"))
	}
	if err != nil {
		return sidecar.Graph{}, err
	}
	return coolGraph(x)
}

func dropGraph(x *exchange) (graphName, error) {
	database, err := x.Service.Database(x.origin())
	if err == nil {
		err = database.DropGraph(x.ctx, x.text("graph"))
	}
	if err == nil {
		x.Service.Cool(x.origin(), x.text("graph"))
	}
	return graphName{x.text("graph")}, err
}

func warmGraph(x *exchange) (sidecar.Graph, error) {
	return x.Service.Warm(x.ctx, x.origin(), x.text("graph"))
}

func coolGraph(x *exchange) (sidecar.Graph, error) {
	x.Service.Cool(x.origin(), x.text("graph"))
	return x.Service.Graph(x.ctx, x.origin(), x.text("graph"))
}
