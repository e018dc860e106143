package table

import "fmt"

// The limits on what is read or built.
const (
	// MaxBytes bounds a file, and also the unpacked contents of a workbook.
	MaxBytes   = 500_000_000
	MaxCells   = 30_000_000
	MaxColumns = 16_384
	// maxSpan bounds a sheet's cells up to the last value in each row, as even empty ones take time.
	maxSpan = 10 * MaxCells
)

func checkSize(rows, columns int) error {
	switch {
	case columns > MaxColumns:
		return fmt.Errorf("the table has more than the limit of %d columns", MaxColumns)
	case columns > 0 && rows > MaxCells/columns:
		return fmt.Errorf("the table has more than the limit of %d million cells; split it, or keep fewer columns", MaxCells/1_000_000)
	}
	return nil
}

func checkSpan(cells int, last row) error {
	if cells > maxSpan {
		return fmt.Errorf("the sheet spans more than the limit of %d million cells, empty ones included, by row %d, which reaches column %d; "+
			"delete stray cells far to the right, or split it", maxSpan/1_000_000, last.number, len(last.cells))
	}
	return nil
}

func checkBytes(size uint64, what string) error {
	if size > MaxBytes {
		return fmt.Errorf("%s is larger than the limit of %d MB; split it, or keep fewer columns", what, MaxBytes/1_000_000)
	}
	return nil
}
