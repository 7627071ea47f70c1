package cache

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func hashOf(text string) string {
	hash, _ := Hash(strings.NewReader(text))
	return hash
}

func newCache(t *testing.T, limit int64) *Cache {
	t.Helper()
	c, err := Open(filepath.Join(t.TempDir(), "tables"), limit)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// add stores 100 kB of one letter under that letter's key.
func add(t *testing.T, c *Cache, letter string) Entry {
	t.Helper()
	content := strings.Repeat(letter, 100_000)
	e := Entry{Hash: hashOf(content), Size: int64(len(content)), Guarantee: "exact", Level: 2}
	if err := c.Add(hashOf(letter), e, strings.NewReader(content)); err != nil {
		t.Fatal(err)
	}
	return e
}

func TestAddedTableIsFoundAndReadInChunks(t *testing.T) {
	c := newCache(t, 1e6)
	want := add(t, c, "a")
	if got, found := c.Find(hashOf("a")); !found || got != want {
		t.Errorf("got %+v, %v", got, found)
	}
	for offset, length := range map[uint64]int{0: 60_000, 60_000: 40_000, 100_000: 0} {
		if data, size, err := c.Read(want.Hash, offset, 60_000); err != nil || size != 100_000 || !bytes.Equal(data, bytes.Repeat([]byte("a"), length)) {
			t.Errorf("from %d: got %d of %d bytes, %v", offset, len(data), size, err)
		}
	}
	if _, _, err := c.Read(want.Hash, 1<<63, 10); err == nil {
		t.Error("an offset beyond the end was accepted")
	}
}

func TestDamagedTableIsNotFound(t *testing.T) {
	c := newCache(t, 1e6)
	if err := os.Truncate(filepath.Join(c.folder, add(t, c, "a").Hash+".npz"), 10); err != nil {
		t.Fatal(err)
	}
	if _, found := c.Find(hashOf("a")); found {
		t.Error("it was found")
	}
}

func TestTableThatIsCutOrTooLargeLeavesNoFile(t *testing.T) {
	c := newCache(t, 1e6)
	for size, want := range map[int64]string{4: "cut short", 2e6: "cache_size"} {
		err := c.Add(hashOf("key"), Entry{Hash: hashOf("four"), Size: size}, strings.NewReader("fo"))
		if files, _ := os.ReadDir(c.folder); err == nil || !strings.Contains(err.Error(), want) || len(files) > 0 {
			t.Errorf("got %v and the files %v", err, files)
		}
	}
}

func TestLeastRecentlyUsedTableGoesAndOtherFilesStay(t *testing.T) {
	c := newCache(t, 250_000)
	foreign := filepath.Join(c.folder, "mine.npz")
	if err := os.WriteFile(foreign, make([]byte, 1e6), 0o600); err != nil {
		t.Fatal(err)
	}
	for age, letter := range []string{"b", "a"} {
		if err := os.Chtimes(filepath.Join(c.folder, add(t, c, letter).Hash+".npz"), time.Time{}, time.Now().Add(time.Duration(-1-age)*time.Hour)); err != nil {
			t.Fatal(err)
		}
	}
	c.Find(hashOf("a"))
	add(t, c, "c")
	for letter, want := range map[string]bool{"a": true, "b": false, "c": true} {
		if _, found := c.Find(hashOf(letter)); found != want {
			t.Errorf("%s: found is %v", letter, found)
		}
	}
	if _, err := os.Stat(foreign); err != nil {
		t.Error(err)
	}
}

func TestNoNameReachesAFileOutsideTheFolder(t *testing.T) {
	c := newCache(t, 1e6)
	outside := filepath.Join(filepath.Dir(c.folder), hashOf("a"))
	if err := os.WriteFile(outside+".npz", []byte("private"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"../" + hashOf("a"), outside, hashOf("a") + "\n", strings.ToUpper(hashOf("a")), ""} {
		if data, _, err := c.Read(name, 0, 10); err == nil || !strings.Contains(err.Error(), "not a hash") {
			t.Errorf("%q: got %q, %v", name, data, err)
		}
	}
}
