//go:build ros

package backend

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

// px4Marks are fields that tell the releases apart: a release has one just when it lies in first..last.
var px4Marks = []struct {
	message, field string
	first, last    int
}{
	{"OffboardControlMode", "actuator", 14, 14},
	{"VehicleAttitudeSetpoint", "roll_body", 14, 15},
	{"VehicleAttitudeSetpoint", "reset_integral", 14, 16},
}

// checkPX4Messages compares the release that the user named with the sourced px4_msgs.
// Releases 1.14 to 1.16 share a topic and a type name but not a layout, so nothing in DDS
// stops PX4 from reading a thrust where we wrote a quaternion.
func checkPX4Messages(minor int) error {
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		folder := filepath.Join(prefix, "share", "px4_msgs", "msg")
		if _, err := os.Stat(folder); err != nil {
			continue
		}
		for _, mark := range px4Marks {
			text, err := os.ReadFile(filepath.Join(folder, mark.message+".msg"))
			if err != nil {
				return err
			}
			has := regexp.MustCompile(`(?m)^\s*\w+\s+` + mark.field + `\b`).Match(text)
			if has != (mark.first <= minor && minor <= mark.last) {
				return fmt.Errorf("the px4_msgs in %s is not of release 1.%d; the firmware, px4_msgs and the parameter vehicle must all agree", prefix, minor)
			}
		}
		break
	}
	return nil
}
