// Package config embeds the shipped files, so that the binary works from any folder.
package config

import "embed"

// Systems holds the built-in system files, as systems/NAME.yaml.
//
//go:embed systems/*.yaml
var Systems embed.FS
