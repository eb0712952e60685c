# make runs the playground; make run ARGS=plant opens a project in it.
WEB := playground/web
BUNDLE := $(WEB)/page/bundle/libraries.js

TARGETS := linux/amd64 linux/arm64 linux/arm windows/amd64 darwin/amd64 darwin/arm64

.PHONY: run install test dist bench fuzz soak

run: $(BUNDLE)
	go run ./cmd/ffb playground $(ARGS)

install: $(BUNDLE)
	go install ./cmd/ffb

# The cluster's leases keep real time, so its tests get the processor to themselves.
test: $(BUNDLE)
	go test -timeout 15m -skip '^TestCluster' ./...
	go test -timeout 15m -run '^TestCluster' -parallel 3 ./gateway/interop

dist: $(BUNDLE)
	.ci/dist $(TARGETS)

# docs/figures.md has the targets. Give it a computer that does nothing else.
bench:
	cd sequencer/benchmark && go test -run - -bench . -benchtime 3s
	go test -run 'AllocatesNothing' -bench . -benchtime 5s ./playground/internal/dryrun
	go test -run - -bench . -benchtime 1x -timeout 30m -p 1 ./gateway/benchmark ./playground/internal/desk
	go test -run - -bench 'Polling|Takeover' -benchtime 6x ./gateway/interop
	go test -run - -bench Link -benchtime 12x ./gateway/interop

FUZZTIME := 1m
fuzz:
	@set -e; for file in $$(grep -rl --include='*_test.go' '^func Fuzz' .); do \
		for name in $$(grep -o '^func Fuzz[A-Za-z]*' $$file | cut -c6-); do \
			go test $$(dirname $$file) -run - -fuzz "^$$name$$" -fuzztime $(FUZZTIME); \
		done; \
	done

soak:
	go test -v -run Soak -timeout 3h ./gateway/benchmark -soak

# The page works without CodeMirror and uPlot, so a missing npm or network stops nothing.
$(BUNDLE): $(WEB)/libraries.js $(WEB)/package-lock.json
	@(cd $(WEB) && npm ci --ignore-scripts --no-audit --no-fund && npm run --silent bundle) >&2 || \
		echo "npm could not bundle CodeMirror and uPlot, so the page has its plain editor and trends" >&2
