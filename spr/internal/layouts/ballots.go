package layouts

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sprsearch/sprsearch/spr"
	"github.com/sprsearch/sprsearch/spr/internal/sheet"
)

// A poll is the content of a PrefLib file of orders.
type poll struct {
	names   []string // of the alternatives, from 0; "" for one that has none
	header  sheet.Row
	ballots []ballot
}

// A ballot is one order, and how many voters gave it.
type ballot struct {
	row    sheet.Row
	voters int
	groups [][]int // best first; each holds equal alternatives, ascending, from 0
}

// readPoll reads the lines of a .soi, .soc, .toi or .toc file, or returns nil.
func (im *importer) readPoll(s *sheet.Sheet) *poll {
	pl := &poll{}
	stated, voters, entries := -1, 0, 0
	for _, row := range s.Rows {
		comment, isComment := strings.CutPrefix(row.Cells[0], "#")
		key, value, _ := strings.Cut(comment, ":")
		key, value = strings.ToUpper(strings.Join(strings.Fields(key), " ")), sheet.Trim(value)
		n, err := strconv.Atoi(value)
		switch number, isName := strings.CutPrefix(key, "ALTERNATIVE NAME "); {
		case isComment && key == "NUMBER ALTERNATIVES":
			if err != nil || n < 1 || n > spr.MaxProjects || pl.names != nil {
				im.Faultf(row, "the number of alternatives must be given once, and be from 1 to %d, which is the limit", spr.MaxProjects)
				return nil
			}
			pl.names, pl.header = make([]string, n), row
		case isComment && key == "NUMBER VOTERS" && err == nil:
			stated = n
		case isComment && !isName:
		case pl.names == nil:
			im.Faultf(row, `expected a line "# NUMBER ALTERNATIVES: n" before this one, as in PrefLib's format since 2022`)
			return nil
		case isComment:
			if a, cause := pl.alternative(number); cause != "" {
				im.Faultf(row, "%s", cause)
			} else {
				pl.names[a] = value
			}
		default:
			b, length := im.readBallot(pl, row)
			pl.ballots = append(pl.ballots, b)
			// Each entry comes again in its project's list.
			voters, entries = voters+b.voters, entries+2*b.voters*length
			if voters > spr.MaxStudents || entries > spr.MaxEntries {
				im.Faultf(row, "the counts up to here make more than %d students or %d list entries, which is the limit", spr.MaxStudents, spr.MaxEntries)
				return nil
			}
		}
	}
	if pl.names == nil {
		im.Faultf(s, `there is no line "# NUMBER ALTERNATIVES: n", so this is not a PrefLib file of orders`)
		return nil
	}
	if stated >= 0 && stated != voters {
		im.Warnf(s, "the file states %d voters, but its counts add up to %d; is it whole?", stated, voters)
	}
	return pl
}

// alternative reads a number that counts from 1, or says why it cannot.
func (pl *poll) alternative(text string) (a int, cause string) {
	a, err := strconv.Atoi(sheet.Trim(text))
	if err != nil || a < 1 || a > len(pl.names) {
		return 0, fmt.Sprintf("%.40q is not an alternative; they count from 1 to %d", sheet.Trim(text), len(pl.names))
	}
	return a - 1, ""
}

// readBallot reads a line such as "3: 1,{4,2},5", and counts its alternatives.
func (im *importer) readBallot(pl *poll, row sheet.Row) (b ballot, length int) {
	count, order, found := strings.Cut(row.Cells[0], ":")
	voters, err := strconv.Atoi(sheet.Trim(count))
	if !found || err != nil || voters < 0 {
		im.Faultf(row, "expected a count of voters, a colon and an order, such as 2: 3,{1,4},2")
		return ballot{}, 0
	}
	b = ballot{row: row, voters: min(voters, spr.MaxStudents+1)}
	seen, open, repeats := map[int]bool{}, false, false
	for item := range strings.SplitSeq(order, ",") {
		item, opens := strings.CutPrefix(sheet.Trim(item), "{")
		item, closes := strings.CutSuffix(item, "}")
		if opens && open || closes && !open && !opens {
			open = true
			break
		}
		if !open && (len(b.groups) == 0 || len(b.groups[len(b.groups)-1]) > 0) {
			b.groups = append(b.groups, nil)
		}
		open = (open || opens) && !closes
		if sheet.Trim(item) == "" {
			continue
		}
		if a, cause := pl.alternative(item); cause != "" {
			im.Faultf(row, "%s", cause)
		} else if seen[a] {
			repeats = true
		} else {
			seen[a], b.groups[len(b.groups)-1] = true, append(b.groups[len(b.groups)-1], a)
		}
	}
	if open {
		im.Faultf(row, "the braces around tied alternatives do not pair up")
	}
	if repeats && len(im.Warnings) < 10 {
		im.Warnf(row, "an alternative is listed twice; it keeps its first place")
	}
	b.groups = slices.DeleteFunc(b.groups, func(group []int) bool { return len(group) == 0 })
	for _, group := range b.groups {
		slices.Sort(group)
	}
	return b, len(seen)
}
