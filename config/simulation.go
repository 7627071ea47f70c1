package config

import "embed"

// Vehicles holds the built-in vehicle files, as vehicles/NAME.yaml.
//
//go:embed vehicles/*.yaml
var Vehicles embed.FS
