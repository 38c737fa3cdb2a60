package files

import (
	"slices"

	"kith/algo/fault"
)

// edgeSchema tells headers from rows by the nodes' ids, since in an edge list both are just two words.
type edgeSchema struct {
	*settings
	ids *idSet
}

func (edgeSchema) roles() []role { return []role{sourceRole, targetRole} }

func (s edgeSchema) numbered() bool {
	return position(s.SourceColumn) >= 0 || position(s.TargetColumn) >= 0
}

func (s edgeSchema) isHeader(_ []string, l *layout) bool {
	return l.has(sourceRole) && l.has(targetRole) && (position(s.SourceColumn) < 0 || position(s.TargetColumn) < 0)
}

func (s edgeSchema) isRow(fields []string, l *layout) bool {
	return s.knows(l.field(fields, sourceRole)) && s.knows(l.field(fields, targetRole))
}

func (s edgeSchema) knows(field string) bool {
	decoded, _ := western(field)
	return s.ids.has(field) || s.ids.has(decoded)
}

func (s edgeSchema) withoutHeader(t *table, lines []line) (start, error) {
	ends := layout{sourceRole: {max(position(s.SourceColumn), 0)}, targetRole: {1}}
	if column := position(s.TargetColumn); column >= 0 {
		ends[targetRole][0] = column
	}
	model, found := s.findEdge(t, lines, &ends)
	lines = slices.DeleteFunc(lines, func(l line) bool { return l.comment && (!found || !s.isRow(l.cut(model.delimiter), &ends)) })
	if len(lines) == 0 {
		t.warn("%s is empty, so the graph has no edges", t.headerPlace)
		return start{delimiter: ',', fields: []string{"source", "target"}, layout: layout{sourceRole: {0}, targetRole: {1}}}, nil
	}
	if !found {
		model = asRow(t, lines[0])
	}
	// Narrower lines above the first edge are titles.
	i := max(slices.IndexFunc(lines, func(l line) bool {
		fields := l.cut(model.delimiter)
		return len(fields) > 1 && (len(fields) == len(model.fields) || s.couldBeEdge(fields, &ends))
	}), 0)
	first := start{line: lines[i], delimiter: model.delimiter, fields: lines[i].cut(model.delimiter), layout: ends}
	if first.isHeader = !s.couldBeEdge(first.fields, &ends); !first.isHeader {
		first.fields = first.line.fields(first.delimiter)
	}
	named := s.SourceColumn != "" && position(s.SourceColumn) < 0 || s.TargetColumn != "" && position(s.TargetColumn) < 0
	switch place := t.placeOf(first.line); {
	case len(first.fields) < 2:
		return start{}, fault.Invalid.Errorf("%s: %.60q is not two ids; give a source and a target in each row, or set `delimiter`", place, first.line.text)
	case named, max(ends[sourceRole][0], ends[targetRole][0]) >= len(first.fields), first.isHeader && len(first.fields) > 2 && !s.numbered():
		first.layout = s.match(first.fields, s.roles()) // choosing the columns will say which one it lacks
	case s.numbered():
	case first.isHeader:
		t.warn("%s: %s is read as a header, since neither is a node's id", place, listed(first.fields))
	case len(first.fields) > 2:
		t.warn("%s: there is no header, so the first two of %d columns are read as source and target; otherwise set `source_column` and `target_column`", place, len(first.fields))
	}
	return first, nil
}

// findEdge returns the first line that joins two nodes, with the delimiter under which it does.
func (s edgeSchema) findEdge(t *table, lines []line, ends *layout) (start, bool) {
	for _, l := range lines {
		for _, delimiter := range []byte(t.delimiters) {
			if fields := l.cut(delimiter); s.isRow(fields, ends) {
				return start{delimiter: delimiter, fields: fields}, true
			}
		}
	}
	return start{}, false
}

func (s edgeSchema) couldBeEdge(fields []string, ends *layout) bool {
	source, target := ends.field(fields, sourceRole), ends.field(fields, targetRole)
	return source != "" && (s.knows(source) || s.knows(target) || isNumber(source) && isNumber(target))
}
