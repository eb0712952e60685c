// Package network holds what the drivers and their emulators share about TCP and UDP.
package network

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// Place returns text as host:port, with the usual port if it has none.
func Place(text string, usualPort int) (place string, ok bool) {
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port, err = net.SplitHostPort(text + ":" + strconv.Itoa(usualPort))
	}
	if number, _ := strconv.Atoi(port); err != nil || number < 1 || number > 65535 || host == "" || strings.ContainsAny(host, "/@ ") {
		return text, false
	}
	return net.JoinHostPort(strings.ToLower(host), port), true
}

// Listening reads an address to listen on. With no host it is on loopback.
func Listening(text string) (address string, ok bool) {
	host, port, err := net.SplitHostPort(text)
	if err != nil {
		host, port = "", text
	}
	if host == "" || host == "localhost" {
		host = "127.0.0.1"
	}
	_, err = strconv.ParseUint(port, 10, 16)
	return net.JoinHostPort(host, port), err == nil
}

// Loopback returns a place as an address to listen on, if it is on loopback.
func Loopback(place string) (address string, ok bool) {
	host, port, _ := net.SplitHostPort(place)
	if host == "localhost" {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, port), net.ParseIP(host).IsLoopback()
}

// Emulate has listen serve at a device's own place if that is a free port on loopback, and otherwise at any free one there.
func Emulate(place string, listen func(address string) (taken string, stop func(), err error)) (served string, stop func(), err error) {
	if address, ok := Loopback(place); ok {
		if _, stop, err := listen(address); err == nil {
			return place, stop, nil
		}
	}
	return listen("127.0.0.1:0")
}

// Serve hands each connection to a goroutine of its own. stop closes them all, and waits for those to end.
func Serve(address string, handle func(net.Conn)) (taken string, stop func(), err error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return "", nil, err
	}
	var running sync.WaitGroup
	var open sync.Map
	accepting := make(chan struct{})
	go func() {
		defer close(accepting)
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			open.Store(conn, nil)
			running.Go(func() {
				handle(conn)
				open.Delete(conn)
				_ = conn.Close()
			})
		}
	}()
	return listener.Addr().String(), func() {
		_ = listener.Close()
		<-accepting
		for conn := range open.Range {
			_ = conn.(net.Conn).Close()
		}
		running.Wait()
	}, nil
}

// ExplainDial says what to check when url cannot be connected to.
func ExplainDial(url, protocol string, err error) error {
	if errors.Is(err, syscall.ECONNREFUSED) {
		return fmt.Errorf("nothing listens at %s; check the port, and that %s is turned on in the device", url, protocol)
	}
	return fmt.Errorf("cannot connect to %s (%w); check the address and the network", url, err)
}
