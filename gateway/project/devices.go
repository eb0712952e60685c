package project

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/blocks/strategy"
	"github.com/flexblock/ffb/gateway/device"
	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/gateway/internal/drive"
	"github.com/flexblock/ffb/gateway/internal/profile"
	"github.com/flexblock/ffb/lang/source"
)

// A driver reads its protocol's entries in a project, and later serves them.
type driver interface {
	device.Driver
	// Line gives the same key for all URLs that lead to one connection or serial port.
	Line(url, folder string) string
	Add(tag string, entry, profile config.Node) device.Spec
}

func (l *loader) addDevices(section config.Node) error {
	urls := map[string]string{}
	for tag, url := range l.URLs {
		urls[source.Key(tag)] = url
	}
	var tags []string
	for _, node := range section.Entries() {
		tag, ok := l.tagOf(node)
		if !ok {
			continue
		}
		tags = append(tags, tag)
		owner := l.ownerOf(tag, node.KeyPos())
		for key, text := range node.Texts() {
			if strings.EqualFold(key, "url") && !l.isElsewhere(owner) {
				fmt.Fprintln(l.wiring, tag, text)
			}
		}
		url, replaced := urls[source.Key(tag)]
		if replaced {
			node = node.With("url", url)
			delete(urls, source.Key(tag))
		}
		before := len(l.findings)
		l.addDevice(tag, node, owner)
		for _, finding := range l.findings[before:] {
			if replaced && strings.HasPrefix(finding.Message, strconv.Quote(url)) { // which stands nowhere in the file
				return fmt.Errorf("the URL that is given for %s: %s", tag, finding.Message)
			}
		}
	}
	for tag := range l.URLs {
		if _, unused := urls[source.Key(tag)]; unused {
			return fmt.Errorf("a URL is given for %s, and the project has no such device%s", tag, source.Hint(tag, tags))
		}
	}
	return nil
}

func (l *loader) addDevice(tag string, node config.Node, owner *member) {
	fields := node.OpenFields()
	protocol := fields.Need("protocol", "modbus").Choice("", slices.Sorted(maps.Keys(protocols()))...)
	if protocol == "" {
		l.broken[source.Key(tag)] = true
		return
	}
	before := len(l.findings)
	l.reading = l.lineOf(protocol, fields, owner)
	described := profile.Open(fields.Get("profile"))
	spec := l.reading.driver.Add(tag, node, described.Get(protocol))
	markTrips(spec, fields.Get("trips"))
	block := device.New(tag, spec)
	l.reading.add(block, fields)
	l.reading = nil
	if l.isElsewhere(owner) {
		l.excuseEnvironment(before)
	} else {
		l.noteEntry(tag, fields)
	}
	if fields.Get("shutdown").Choice("safe", "safe", "hold") == "hold" {
		l.holding = append(l.holding, block)
	}
	if described.Get("drive").Exists() && l.findings[before:].Err() == nil {
		l.makes[block] = drive.ReadMake(described, spec.Points)
	}
	l.broken[source.Key(tag)] = l.findings[before:].Err() != nil // some points may be missing
	l.Devices = append(l.Devices, block)
	l.add(&entry{block: block, fields: fields, home: l.Control, scope: strategy.Directory{l.Control}}, l.Control.Period())
}

func markTrips(spec device.Spec, section config.Node) {
	for _, node := range section.Entries() {
		var names []string
		i := slices.IndexFunc(spec.Points, func(p device.Point) bool {
			names = append(names, p.Name)
			return source.Key(p.Name) == source.Key(node.Name())
		})
		switch {
		case i < 0:
			node.Findings().Errorf(node.KeyPos(), "there is no point %s to trip%s", node.Name(), source.Hint(node.Name(), names))
		case spec.Points[i].Safe == nil:
			node.Findings().Errorf(node.KeyPos(), "a trip writes a point's safe value, and %s has none; give it one like safe: 0", node.Name())
		default:
			spec.Points[i].Trip, spec.Points[i].MoreTrips = spec.Points[i].Safe, max(len(node.Items())-1, 0)
		}
	}
}

// dropSafeValues carries out shutdown: hold. It comes after the links, which give a drive its stop word.
func (l *loader) dropSafeValues() {
	for _, block := range l.holding {
		points := block.Spec().Points
		for i := range points {
			points[i].Safe = nil
		}
	}
}

// pointOf returns the description of the device's point that slot is, if it is one.
func pointOf(slot blocks.Slot) (device.Point, bool) {
	if block, ok := slot.Block().(*device.Block); ok && slot.Param().Class == blocks.Point {
		return block.Spec().Points[slot.Index()], true
	}
	return device.Point{}, false
}
