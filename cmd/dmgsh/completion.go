package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// completions make the script that completes dmgsh's command line in each shell.
func completions() map[string]func() string {
	return map[string]func() string{"bash": bashCompletion, "zsh": zshCompletion, "fish": fishCompletion}
}

func shellNames() []string { return slices.Sorted(maps.Keys(completions())) }

func (f flagSpec) choiceWords() string {
	if f.choices == nil {
		return ""
	}
	return strings.Join(f.choices(), " ")
}

func quoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

func bashCompletion() string {
	var values strings.Builder
	var names []string
	for _, f := range flagSpecs() {
		names = append(names, dashed(f.name))
		if f.value != "" {
			fmt.Fprintf(&values, "    %s) words=%s ;;\n", dashed(f.name), quoted(f.choiceWords()))
		}
	}
	return `_dmgsh() {
  local words
  case $3 in
` + values.String() + `    *)
      if [[ $2 != -* ]]; then
        compopt -o default
        return
      fi
      words=` + quoted(strings.Join(names, " ")) + ` ;;
  esac
  COMPREPLY=($(compgen -W "$words" -- "$2"))
}
complete -F _dmgsh dmgsh
`
}

func zshCompletion() string {
	var b strings.Builder
	b.WriteString("#compdef dmgsh\n_arguments -A '-*' \\\n")
	for _, f := range flagSpecs() {
		spec := "*" + dashed(f.name) + "[" + strings.ReplaceAll(f.doc, ":", `\:`) + "]"
		switch {
		case f.choices != nil:
			spec += ":" + f.value + ":(" + f.choiceWords() + ")"
		case f.value != "":
			spec += ":" + f.value + ": "
		}
		fmt.Fprintf(&b, "  %s \\\n", quoted(spec))
	}
	return b.String() + "  '*:file:_files'\n"
}

func fishCompletion() string {
	var b strings.Builder
	for _, f := range flagSpecs() {
		form := "-l"
		if len(f.name) == 1 {
			form = "-s"
		}
		fmt.Fprintf(&b, "complete -c dmgsh %s %s -d %s", form, f.name, quoted(f.doc))
		if f.value != "" {
			fmt.Fprintf(&b, " -x -a %s", quoted(f.choiceWords()))
		}
		b.WriteString("\n")
	}
	return b.String()
}
