//go:build ros

package shell

import (
	"os"
	"path/filepath"
)

const transportVariable = "FASTDDS_BUILTIN_TRANSPORTS"

// Fast DDS reads the first of these up to version 2, and the second from version 3.
var profileVariables = []string{"FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"}

// avoidSharedMemory keeps Fast DDS on UDP, unless the user has configured it. Its first message to a process
// that has just started can sleep for 333 ms in a check of that process's shared memory, and no other message
// of the sender leaves meanwhile. That is long enough to lose a vehicle.
func avoidSharedMemory() {
	profile := installedProfile()
	if hasOtherProfile(profile) || os.Getenv(transportVariable) != "" {
		return
	}
	_ = os.Setenv(transportVariable, "UDPv4") // Setenv fails only on a malformed name

	// With discovery confined to this machine, ROS 2 adds shared memory regardless. The profile keeps others from using ours.
	if profile != "" {
		for _, name := range profileVariables {
			_ = os.Setenv(name, profile)
		}
	}
}

func hasOtherProfile(ours string) bool {
	for _, name := range profileVariables {
		if path := os.Getenv(name); path != "" && path != ours {
			return true
		}
	}
	// Fast DDS also looks for these in the working folder.
	return exists("DEFAULT_FASTRTPS_PROFILES.xml") || exists("DEFAULT_FASTDDS_PROFILES.xml")
}

func installedProfile() string {
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		if path := filepath.Join(prefix, "share/clvf/config/fastdds.xml"); exists(path) {
			return path
		}
	}
	return ""
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
