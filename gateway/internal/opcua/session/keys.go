package session

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/flexblock/ffb/lang/source"
)

type keyPair struct {
	file string
	cert *x509.Certificate
	key  *rsa.PrivateKey
}

// blocksOf returns what a PEM file holds of one kind, however its text was saved. Any other file is taken for DER.
func blocksOf(data []byte, kind string) (blocks [][]byte) {
	file, err := source.Decode("", data)
	if err != nil || !strings.Contains(file.Text, "-----BEGIN") {
		return [][]byte{data}
	}
	for block, rest := pem.Decode([]byte(file.Text)); block != nil; block, rest = pem.Decode(rest) {
		if strings.HasSuffix(block.Type, kind) {
			blocks = append(blocks, block.Bytes)
		}
	}
	return blocks
}

func readCertificates(read func(string) ([]byte, error), name string) ([]*x509.Certificate, error) {
	data, err := read(name)
	if err != nil {
		return nil, err
	}
	certs, err := x509.ParseCertificates(bytes.Join(blocksOf(data, "CERTIFICATE"), nil))
	if err != nil || len(certs) == 0 {
		return nil, fmt.Errorf("%s holds no certificate in PEM or DER form", name)
	}
	return certs, nil
}

func readKeyPair(read func(string) ([]byte, error), files KeyFiles) (keyPair, error) {
	certs, err := readCertificates(read, files.Cert)
	if err != nil {
		return keyPair{}, err
	}
	data, err := read(files.Key)
	if err != nil {
		return keyPair{}, err
	}
	der := bytes.Join(blocksOf(data, "PRIVATE KEY"), nil)
	key, err := x509.ParsePKCS1PrivateKey(der)
	if err != nil {
		parsed, _ := x509.ParsePKCS8PrivateKey(der)
		key, _ = parsed.(*rsa.PrivateKey)
	}
	switch {
	case key == nil:
		return keyPair{}, fmt.Errorf("%s holds no RSA key in PEM or DER form; if it has a passphrase, take that off with: openssl pkey -in OLD -out NEW", files.Key)
	case !key.PublicKey.Equal(certs[0].PublicKey):
		return keyPair{}, fmt.Errorf("%s is not the key of %s; name the two that were made together", files.Key, files.Cert)
	}
	return keyPair{files.Cert, certs[0], key}, nil
}

// generatedKeyPair returns the user's own, which the probe and all projects share, so that a server has to trust only one.
func generatedKeyPair() (keyPair, error) {
	base, err := os.UserConfigDir()
	folder := filepath.Join(base, "ffb", "opcua")
	if _, missing := os.Stat(folder); err == nil && errors.Is(missing, fs.ErrNotExist) {
		err = generateInto(folder)
	}
	if err != nil {
		return keyPair{}, fmt.Errorf("cannot keep a client certificate (%w); set XDG_CONFIG_HOME to a folder that can be written, or give one under certificate", err)
	}
	return readKeyPair(os.ReadFile, KeyFiles{filepath.Join(folder, "client.der"), filepath.Join(folder, "client.key")})
}

// generateInto makes the folder whole or not at all, and leaves one that another process has made meanwhile.
func generateInto(folder string) error {
	if err := os.MkdirAll(filepath.Dir(folder), 0o700); err != nil {
		return err
	}
	draft, err := os.MkdirTemp(filepath.Dir(folder), "draft")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(draft) }()
	files, err := generate()
	for name, data := range files {
		err = errors.Join(err, writeDurably(filepath.Join(draft, name), data))
	}
	if err == nil {
		if err = os.Rename(draft, folder); errors.Is(err, fs.ErrExist) {
			return nil
		}
	}
	return err
}

func writeDurably(name string, data []byte) error {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Sync(), file.Close())
}

func generate() (files map[string][]byte, err error) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return nil, err
	}
	host, _ := os.Hostname()
	if host == "" || strings.ContainsFunc(host, func(r rune) bool { return r <= ' ' || r > '~' }) {
		host = "localhost"
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "ffb@" + host, Organization: []string{"ffb"}},
		// A PLC's clock is often wrong, and an expiry would stop a plant.
		NotBefore: time.Now().AddDate(-1, 0, 0), NotAfter: time.Now().AddDate(20, 0, 0),
		KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageContentCommitment | x509.KeyUsageKeyEncipherment |
			x509.KeyUsageDataEncipherment | x509.KeyUsageCertSign,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth, x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true, DNSNames: []string{host}, URIs: []*url.URL{{Scheme: "urn", Opaque: host + ":ffb"}},
	}
	template.SubjectKeyId = digest1(x509.MarshalPKCS1PublicKey(&key.PublicKey))
	template.AuthorityKeyId = template.SubjectKeyId
	cert, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	return map[string][]byte{
		"client.der": cert,
		"client.pem": pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}),
		"client.key": pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}),
	}, err
}
