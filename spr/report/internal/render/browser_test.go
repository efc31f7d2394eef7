package render

import (
	"context"
	"encoding/json"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// A sight is what testdata/driver.html saw of the page at one width.
type sight struct {
	Found                          [][]string // the visible students, after each query
	Complaining, Overflow, Scripts int
}

func browse(t *testing.T, r *Report, queries []string) (sights []sight) {
	t.Helper()
	chromium, err := exec.LookPath("chromium")
	if err != nil || testing.Short() {
		t.Skip("needs chromium on the PATH, and no -short")
	}
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata")))
	must(t, os.WriteFile(filepath.Join(dir, "report.html"), render(t, r, (*Report).HTML), 0o600))
	fragment, err := json.Marshal(queries)
	must(t, err)
	address := url.URL{Scheme: "file", Path: filepath.ToSlash(filepath.Join(dir, "driver.html")), Fragment: string(fragment)}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	// The sandbox cannot start as root, and no host name resolves.
	out, err := exec.CommandContext(ctx, chromium, "--headless", "--no-sandbox", "--disable-gpu",
		"--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files",
		"--user-data-dir="+filepath.Join(dir, "profile"), "--dump-dom", address.String()).Output()
	must(t, err)
	_, seen, _ := strings.Cut(string(out), `<pre id="seen">`)
	seen, _, _ = strings.Cut(seen, "</pre>")
	if err := json.Unmarshal([]byte(html.UnescapeString(seen)), &sights); err != nil || len(sights) != 2 {
		t.Fatalf("the driver wrote %q: %v", seen, err)
	}
	return sights
}

func TestSearchInChromium(t *testing.T) {
	for name, c := range map[string]struct {
		report      *Report
		queries     []string // the last is empty, and brings everyone back
		want        [][]string
		complaining int
	}{
		"large": {
			cohort(t, 1126), []string{"STUDENT 1125", "zoe", "student 0007 project 07", "student 0007 project 08", ""},
			[][]string{{"Student 1125"}, {"Zoë"}, {"Student 0007"}, {}}, 126,
		},
		// The first student's reasons name the second, which must not count.
		"two": {awkward(t), []string{"cmd|", "<img", "nobody", ""}, [][]string{{formula}, {markup}, {}}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			for _, s := range browse(t, c.report, c.queries) {
				last := len(c.want)
				if !slices.EqualFunc(s.Found[:last], c.want, slices.Equal) {
					t.Errorf("%q found %q, want %q", c.queries, s.Found[:last], c.want)
				}
				if len(s.Found[last]) != len(c.report.Students) || s.Complaining != c.complaining {
					t.Errorf("%d students show with no query, and %d with complaints only", len(s.Found[last]), s.Complaining)
				}
				if s.Overflow > 0 || s.Scripts != 1 {
					t.Errorf("the page is %d pixels too wide, and has %d scripts and images", s.Overflow, s.Scripts)
				}
			}
		})
	}
}
