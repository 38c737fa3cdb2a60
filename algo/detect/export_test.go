package detect

// WithLargePart has small graphs take the paths that large ones do.
func (q Question) WithLargePart(nodes int) Question {
	q.largePart = nodes
	return q
}
