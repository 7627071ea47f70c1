package config_test

import (
	"fmt"
	"io/fs"

	"clvf/config"
)

func Example() {
	paths, _ := fs.Glob(config.Systems, "systems/double_*.yaml")
	fmt.Println(paths)
	// Output: [systems/double_integrator.yaml]
}
