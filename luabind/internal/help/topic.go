package help

import (
	"fmt"
	"slices"
	"strings"

	"dmgsh/luabind/internal/api"
)

const shellPage = `Type Lua. An expression prints its value, and _ holds it.

  help, help TOPIC  lists the functions, or explains one, a key or a word
  dofile "a.lua"    runs a script
  exit, Ctrl-D      leaves
  Tab               completes names and keys
  Up, Ctrl-R        recalls earlier entries
  Ctrl-C            stops the running entry, and keeps the variables`

const startPage = `dmgsh --examples lists the shipped scenarios. To start your own from one:

  dmgsh --example tutorial > mine.lua

To run one here: require "dmg.scripts.tutorial"
For a first model: help model`

// guides are the topics that no declaration covers.
var guides = map[string]string{
	"shell": shellPage, "exit": shellPage, "quit": shellPage, "keys": shellPage, "history": shellPage,
	"examples": startPage, "example": startPage, "scenarios": startPage, "tutorial": startPage, "start": startPage,
}

// A meaning is what a name stands for in several places.
type meaning struct {
	param  api.Param
	path   string
	places []string
}

// meaningsOf describes a key or a field, once for each meaning that it has.
func meaningsOf(name string) (entries []string) {
	var meanings []meaning
	var collect func(place, path string, params []api.Param)
	collect = func(place, path string, params []api.Param) {
		for _, p := range params {
			if p.Name != name && path+p.Name != name {
				collect(place, path+p.Name+".", p.Keys)
				continue
			}
			// A place may add a clause of its own, which its own page has.
			gist := func(p api.Param) string { first, _, _ := strings.Cut(p.Doc, ";"); return first }
			k := slices.IndexFunc(meanings, func(m meaning) bool { return m.path == path && gist(m.param) == gist(p) })
			if k < 0 {
				k, meanings = len(meanings), append(meanings, meaning{param: p, path: path})
			}
			if len(p.Doc) < len(meanings[k].param.Doc) {
				meanings[k].param = p
			}
			meanings[k].places = append(meanings[k].places, place)
		}
	}
	for _, f := range api.Funcs() {
		collect(f.Name, "", f.Keys)
	}
	for _, t := range api.Types() {
		collect(t.Noun, "", t.Fields)
	}
	for _, m := range meanings {
		var b strings.Builder
		fmt.Fprintf(&b, "%s\n", paragraphs("In "+api.Join(m.places, "and")+":", ""))
		writeColumns(&b, paramRows([]api.Param{m.param}, m.path))
		entries = append(entries, strings.TrimRight(b.String(), "\n"))
	}
	return entries
}

// mentionsOf lists the functions whose help has all the words of topic, or is "".
func mentionsOf(topic string) string {
	const shortest = 3
	words := strings.Fields(strings.ToLower(topic))
	var rows [][2]string
	for _, f := range api.Funcs() {
		text := f.Name + " " + f.Summary + " " + f.Doc
		for _, row := range paramRows(allParams(f), "") {
			text += " " + row[0] + " " + row[1]
		}
		text = strings.ToLower(text)
		if !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) }) {
			rows = append(rows, summaryRow(f))
		}
	}
	if len(strings.TrimSpace(topic)) < shortest || rows == nil {
		return ""
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Nothing is called %q, but the help of these mentions it:\n\n", topic)
	writeColumns(&b, rows)
	return strings.TrimRight(b.String(), "\n")
}
