// Package algo is the root of kith's algorithms, which do no I/O and can be used as a library.
//
// Build a graph with package graph, choose a rule from package cohesion, and ask package detect, nearest or
// clusters. Package diverse picks among the communities found, and package community labels them. The examples
// here show each.
package algo
