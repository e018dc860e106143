package lua51

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"runtime"
	"time"

	lua "github.com/yuin/gopher-lua"
)

var osFunctions = functions{
	"exit": osExit, "execute": osExecute, "getenv": osGetenv, "setlocale": osSetlocale,
	"remove": osRemove, "rename": osRename, "tmpname": osTmpname,
	"clock": osClock, "time": osTime, "date": osDate, "difftime": osDifftime,
}

// osExit only unwinds the script: the host ends the process once it has tidied up.
func osExit(L *lua.LState) int {
	Raise(L, &ExitError{Code: optional(L, 1, checkInt, 0)})
	return 0
}

func osExecute(L *lua.LState) int {
	if L.Get(1) == lua.LNil {
		return pushNumber(L, 1) // there is a shell
	}
	command := shell(L.Context(), L, checkString(L, 1))
	err := command.Run()
	checkContext(L)
	if err != nil && command.ProcessState == nil {
		return pushNumber(L, -1)
	}
	return pushNumber(L, float64(waitStatus(command.ProcessState)))
}

// shell prepares a command line to run on the script's standard streams.
func shell(ctx context.Context, L *lua.LState, line string) *exec.Cmd {
	flushFiles(L)
	program, option := "/bin/sh", "-c"
	if runtime.GOOS == "windows" {
		program, option = "cmd", "/C"
	}
	command, options := exec.CommandContext(ctx, program, option, line), Of(L).options
	command.Stdout, command.Stderr = options.Stdout, options.Stderr
	if file := fileBehind(options.Stdin); file != nil { // any other reader would be drained
		command.Stdin = file
	}
	if file := fileBehind(options.Stdout); file != nil {
		command.Stdout = file
	}
	if file := fileBehind(options.Stderr); file != nil {
		command.Stderr = file
	}
	command.WaitDelay = 100 * time.Millisecond // for what it left running in the background
	return command
}

func fileBehind(stream any) *os.File {
	if wrapper, ok := stream.(interface{ File() *os.File }); ok {
		return wrapper.File()
	}
	file, _ := stream.(*os.File)
	return file
}

func osGetenv(L *lua.LState) int {
	if value, ok := os.LookupEnv(checkString(L, 1)); ok {
		return pushString(L, value)
	}
	return push(L, lua.LNil)
}

// osSetlocale knows only the C locale.
func osSetlocale(L *lua.LState) int {
	if name := optional(L, 1, checkString, "C"); name != "C" && name != "POSIX" && name != "" {
		return push(L, lua.LNil)
	}
	return pushString(L, "C")
}

func osRemove(L *lua.LState) int {
	path := checkString(L, 1)
	return pushOutcome(L, path, os.Remove(path))
}

func osRename(L *lua.LState) int {
	path := checkString(L, 1)
	return pushOutcome(L, path, os.Rename(path, checkString(L, 2)))
}

func osTmpname(L *lua.LState) int {
	file, err := os.CreateTemp("", "lua_")
	if err == nil {
		err = file.Close()
	}
	if err != nil {
		Raise(L, errors.New("cannot make a temporary file: "+reason(err)))
	}
	return pushString(L, file.Name())
}

func osClock(L *lua.LState) int { return pushNumber(L, processorTime().Seconds()) }
