package sweep

import (
	"context"
	"errors"
)

func (m *model) solveRobust(context.Context, Options) (*Result, error) {
	return nil, errors.New("disturbances and systems without an equilibrium cannot be solved")
}
