package gateway

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/flexblock/ffb/gateway/internal/blueprint"
	"github.com/flexblock/ffb/gateway/project"
)

// runAlone refuses a project that this user already runs against the same devices, as when a command is repeated in another terminal.
// The second would work against the first, and a stop that went to one would not hold. A cluster sees to this itself.
func runAlone(p *project.Project, meant bool) (release func(), err error) {
	plan := blueprint.Of(p)
	config, _ := os.UserConfigDir()
	locks := filepath.Join(config, "ffb", "running")
	if plan.Cluster != nil || len(plan.Connections) == 0 || config == "" {
		return func() {}, nil
	}
	_ = os.MkdirAll(locks, 0o700) // a guard that fails is no reason to keep a plant from running
	folder, _ := filepath.Abs(p.Dir)
	key := sha256.New()
	fmt.Fprintln(key, folder)
	for _, c := range plan.Connections {
		fmt.Fprintln(key, c.Digest)
	}
	lock := flock.New(filepath.Join(locks, fmt.Sprintf("%.8x", key.Sum(nil))))
	locked, err := lock.TryLock()
	if err == nil && !locked && !meant {
		return nil, fmt.Errorf("%s is already running against these devices, and two would work against each other; see ffb status, or if it is meant, give this one its own --listen", folder)
	}
	return func() {
		if locked {
			_, _ = os.Remove(lock.Path()), lock.Unlock()
		}
	}, nil
}
