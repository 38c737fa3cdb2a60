package files

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"kith/algo/fault"
)

// parquetColumn gives one column's values as the text that a CSV file would hold.
type parquetColumn struct {
	role    role
	field   int
	list    bool
	logical format.LogicalTypeValue
	system  string // of a geometry's coordinates, unless they are read as x and y

	values  parquet.ColumnChunkValueReader
	buffer  [256]parquet.Value
	pending []parquet.Value
}

func newParquetColumn(leaf *parquet.Column, chunk parquet.ColumnChunk, r role, field int, plane bool) *parquetColumn {
	c := &parquetColumn{role: r, field: field, list: leaf.MaxRepetitionLevel() > 0, values: parquet.NewColumnChunkValueReader(chunk), system: "CRS84"}
	if logical := leaf.Type().LogicalType(); logical != nil {
		c.logical = logical.Value
	}
	if geometry, ok := c.logical.(*format.GeometryType); ok && !plane {
		c.system = systemName([]byte(geometry.CRS))
	}
	return c
}

func (c *parquetColumn) peek() (parquet.Value, error) {
	if len(c.pending) == 0 {
		n, err := c.values.ReadValues(c.buffer[:])
		if n == 0 && err == nil {
			err = io.ErrNoProgress
		}
		if n == 0 {
			return parquet.Value{}, err
		}
		c.pending = c.buffer[:n]
	}
	return c.pending[0], nil
}

// next returns the next row's value, and a list as a JSON array.
func (c *parquetColumn) next() (string, error) {
	var items []string
	for first := true; ; first = false {
		value, err := c.peek()
		if !first && (errors.Is(err, io.EOF) || err == nil && value.RepetitionLevel() == 0) {
			break
		}
		if errors.Is(err, io.EOF) {
			return "", io.ErrUnexpectedEOF
		} else if err != nil {
			return "", err
		}
		c.pending = c.pending[1:]
		text, err := c.text(value)
		switch {
		case err != nil || !c.list:
			return text, err
		case c.role != keywordsRole:
			return "", fault.Invalid.Errorf("a list cannot be the %s; name another column with %s", c.role, c.role.option())
		case len(items) == maxKeywords:
			return "", fault.Invalid.Errorf("%w", errManyKeywords)
		case text != "":
			items = append(items, text)
		}
	}
	if items == nil {
		return "", nil
	}
	list, err := json.Marshal(items)
	return string(list), err
}

func (c *parquetColumn) text(value parquet.Value) (string, error) {
	if value.IsNull() {
		return "", nil
	}
	if decimal, ok := c.logical.(*format.DecimalType); ok {
		return decimalText(value, int(decimal.Scale))
	}
	switch value.Kind() {
	case parquet.Int32, parquet.Int64:
		return c.integer(value), nil
	case parquet.Int96: // the timestamps of Spark and Hive: nanoseconds, then a Julian day
		parts := value.Int96()
		nanoseconds := int64(parts[1])<<32 | int64(parts[0])
		return strconv.FormatInt(int64(parts[2])*86400e6+nanoseconds/1000, 10), nil
	case parquet.Float:
		return c.float(float64(value.Float()), 32, 1<<24)
	case parquet.Double:
		return c.float(value.Double(), 64, 1<<53)
	case parquet.Boolean:
		return strconv.FormatBool(value.Boolean()), nil
	}
	content := value.ByteArray()
	if _, isUUID := c.logical.(*format.UUIDType); isUUID {
		return fmt.Sprintf("%x-%x-%x-%x-%x", content[:4], content[4:6], content[6:8], content[8:10], content[10:]), nil
	}
	switch {
	case len(content) > maxRowBytes:
		return "", fault.Invalid.Errorf("a value is longer than %d MiB; check %s", maxRowBytes>>20, c.role.option())
	case !isDegrees(c.system):
		return "", fault.Invalid.Errorf("%w", notDegrees(strconv.Quote(c.system)))
	case c.role == locationRole && len(content) > 0 && content[0] <= 1: // WKB starts with its byte order
		return hex.EncodeToString(content), nil
	}
	return string(content), nil
}

func (c *parquetColumn) integer(value parquet.Value) string {
	integer, ok := c.logical.(*format.IntType)
	switch unsigned := ok && !integer.IsSigned; {
	case value.Kind() == parquet.Int32 && unsigned:
		return strconv.FormatUint(uint64(value.Uint32()), 10)
	case value.Kind() == parquet.Int32:
		return strconv.Itoa(int(value.Int32()))
	case unsigned:
		return strconv.FormatUint(value.Uint64(), 10)
	}
	return strconv.FormatInt(value.Int64(), 10)
}

// float writes 12.0 as 12, since data frames turn a column of integer ids into floats once it has a gap.
func (c *parquetColumn) float(value float64, bits int, exactUpTo float64) (string, error) {
	if isID := c.role == idRole || c.role == sourceRole || c.role == targetRole; isID && !(math.Abs(value) < exactUpTo) {
		return "", fault.Invalid.Errorf("the id %v is a floating-point number that has lost digits; store ids as integers or strings", value)
	}
	return strconv.FormatFloat(value, 'f', -1, bits), nil
}

func decimalText(value parquet.Value, scale int) (string, error) {
	if scale < 0 || scale > 100 {
		return "", fault.Invalid.Errorf("a decimal has the impossible scale %d", scale)
	}
	digits := new(big.Int)
	switch value.Kind() {
	case parquet.Int32:
		digits.SetInt64(int64(value.Int32()))
	case parquet.Int64:
		digits.SetInt64(value.Int64())
	default: // big-endian two's complement
		content := value.ByteArray()
		if digits.SetBytes(content); len(content) > 0 && content[0] >= 0x80 {
			digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), uint(8*len(content))))
		}
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return new(big.Rat).SetFrac(digits, unit).FloatString(scale), nil
}
