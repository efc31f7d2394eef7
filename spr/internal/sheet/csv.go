package sheet

import (
	"strings"
)

// ParseCSV reads a table whose separator is named by a first line of the form
// sep=; or else is whichever of comma, semicolon, tab and bar gives the best
// header. If no row scores above 0, the Header has no cells.
func ParseCSV(text, file string, score Score) (*Sheet, error) {
	sp, separators := newSplitter(text)
	bestLine, best := 0, 0
	for _, separator := range []byte(separators) {
		trial, sample := sp, &Sheet{}
		trial.separator = separator
		_ = trial.split(sample, headerRows) // a fault matters only with the separator that wins
		if i, n := sample.bestHeader(score); n > best || n > 0 && n == best && sample.Rows[i].number < bestLine {
			sp.separator, bestLine, best = separator, sample.Rows[i].number, n
		}
	}
	s := &Sheet{file: file}
	if err := sp.split(s, maxRows+1); err != nil {
		return nil, err
	}
	s.findHeader(score)
	return s, nil
}

// ParseWords reads lines of words. They have no header.
func ParseWords(text, file string) (*Sheet, error) {
	s := &Sheet{file: file, words: true}
	var words []string
	number := 0
	for line := range strings.Lines(unixLines(text)) {
		number++
		words = words[:0]
		for word := range strings.FieldsSeq(line) {
			words = append(words, word)
			if len(words) > maxColumns {
				return nil, s.overLimit("words in a line", maxColumns)
			}
		}
		if err := s.add(number, words, nil); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// ParseLines reads each line as a row of one cell. They have no header.
func ParseLines(text, file string) (*Sheet, error) {
	s := &Sheet{file: file}
	number := 0
	for line := range strings.Lines(unixLines(text)) {
		number++
		if err := s.add(number, []string{line}, nil); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func unixLines(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

// A splitter cuts CSV text into cells. It stands in for encoding/csv, which must
// either refuse a space after a closing quote or let a stray quote swallow the
// rest of the file, and which puts no bound on a row.
type splitter struct {
	text      string // what is left
	line      int
	separator byte
}

// newSplitter returns a splitter for a text, and the separators that it may have.
func newSplitter(text string) (sp splitter, separators string) {
	sp, separators = splitter{text: unixLines(text), line: 1}, ",;\t|"
	first, rest, _ := strings.Cut(sp.text, "\n")
	first = strings.TrimLeft(first, `" `)
	if len(first) > 4 && strings.EqualFold(first[:4], "sep=") {
		separators, sp.text, sp.line = first[4:5], rest, 2
	}
	sp.separator = separators[0]
	return sp, separators
}

// split adds rows to s until it has most.
func (sp *splitter) split(s *Sheet, most int) error {
	var cells []string
	for sp.text != "" && len(s.Rows) < most {
		number := sp.line
		cells = cells[:0]
		for more := true; more; {
			if len(cells) == maxColumns {
				return s.overLimit("columns", maxColumns)
			}
			cell, cause := sp.cell()
			if cause != "" {
				return Errorf(Cell{sheet: s, row: number, column: len(cells)}, "%s", cause)
			}
			cells = append(cells, cell)
			more = sp.text != "" && sp.text[0] == sp.separator
			sp.text = sp.text[min(1, len(sp.text)):]
		}
		sp.line++
		if err := s.add(number, cells, nil); err != nil {
			return err
		}
	}
	return nil
}

// upToBreak reads up to a separator or the end of the line.
func (sp *splitter) upToBreak() string {
	i := 0
	for i < len(sp.text) && sp.text[i] != sp.separator && sp.text[i] != '\n' {
		i++
	}
	cell := sp.text[:i]
	sp.text = sp.text[i:]
	return cell
}

// cell reads one cell, or says why it cannot. The form ="007", with which
// exports keep Excel from dropping zeros, is the text within the quotes.
func (sp *splitter) cell() (cell, cause string) {
	whole := sp.text
	raw := sp.upToBreak()
	cell = Trim(raw)
	if strings.HasPrefix(cell, `"`) {
		body := whole[strings.IndexByte(raw, '"')+1:]
		end := 0
		for {
			i := strings.IndexByte(body[end:], '"')
			if i < 0 {
				return "", "this cell opens a quote that is never closed"
			}
			end += i
			if !strings.HasPrefix(body[end:], `""`) {
				break
			}
			end += 2
		}
		cell, sp.text = strings.ReplaceAll(body[:end], `""`, `"`), body[end+1:]
		sp.line += strings.Count(cell, "\n")
		if Trim(sp.upToBreak()) != "" {
			return "", "text follows this cell's closing quote; inside quotes, write each quote twice"
		}
	}
	if strings.HasPrefix(cell, `="`) && strings.IndexByte(cell[2:], '"') == len(cell)-3 && len(cell) > 2 {
		cell = cell[2 : len(cell)-1]
	}
	return cell, ""
}
