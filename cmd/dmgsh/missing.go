package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// missingScriptHint is the end of the message about a script that does not exist, or "".
func missingScriptHint(args []string) string {
	name := args[0]
	if _, err := os.Stat(name + ".lua"); err == nil {
		return didYouMean(name + ".lua")
	}
	if len(args) > 1 && name == "run" {
		return "\nTo run a script: dmgsh " + strings.Join(args[1:], " ")
	}
	if name == "help" && len(args) > 1 {
		return fmt.Sprintf("\nFor help on a topic: dmgsh -e 'help %q'", strings.Join(args[1:], " "))
	}
	for _, f := range flagSpecs() {
		if f.name == name {
			return didYouMean(dashed(name))
		}
	}
	if strings.ContainsAny(name, "({") {
		return "\nTo run code: dmgsh -e " + quoted(name)
	}
	folder, file := filepath.Split(name)
	entries, _ := os.ReadDir(filepath.Clean(folder)) // a folder that is missing has no near names
	var neighbours []string
	for _, entry := range entries {
		if stem, ok := strings.CutSuffix(entry.Name(), ".lua"); ok {
			neighbours = append(neighbours, stem)
		}
	}
	if near := nearest(strings.TrimSuffix(file, ".lua"), neighbours); near != "" {
		return didYouMean(folder + near + ".lua")
	}
	if example := nearestExample(name, shippedNames()); example != "" {
		return fmt.Sprintf("\nTo run the shipped scenario %s: dmgsh --example %[1]s | dmgsh -", example)
	}
	return ""
}
