# make runs the playground; make run ARGS=plant opens a project in it.
WEB := playground/web
BUNDLE := $(WEB)/page/bundle/libraries.js

.PHONY: run install test

run: $(BUNDLE)
	go run ./cmd/ffb playground $(ARGS)

install: $(BUNDLE)
	go install ./cmd/ffb

# The cluster's leases keep real time, so its tests get the processor to themselves.
test: $(BUNDLE)
	go test -timeout 15m -skip '^TestCluster' ./...
	go test -timeout 15m -run '^TestCluster' -parallel 3 ./gateway/interop

# The page works without CodeMirror and uPlot, so a missing npm or network stops nothing.
$(BUNDLE): $(WEB)/libraries.js $(WEB)/package-lock.json
	@(cd $(WEB) && npm ci --ignore-scripts --no-audit --no-fund && npm run --silent bundle) >&2 || \
		echo "npm could not bundle CodeMirror and uPlot, so the page has its plain editor and trends" >&2
