package session

import (
	"bytes"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"fmt"
	"net"
	"regexp"
	"strings"
)

var likeFingerprint = regexp.MustCompile(`^(?i)(?:sha-?(?:1|256)(?: fingerprint)?[:=] ?)?([0-9a-f: -]{16,})$`)

// ParseFingerprint returns nil for an entry of Trust that names a file.
func ParseFingerprint(text string) ([]byte, error) {
	match := likeFingerprint.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return nil, nil
	}
	digits := strings.NewReplacer(":", "", " ", "", "-", "").Replace(match[1])
	sum, err := hex.DecodeString(digits)
	if err != nil || len(sum) != sha256.Size && len(sum) != sha1.Size {
		return nil, fmt.Errorf("a fingerprint has 64 hexadecimal digits, or 40 if it is SHA-1, and this has %d; copy it again", len(digits))
	}
	return sum, nil
}

// digest1 is the thumbprint by which OPC UA, and so most PLCs, name a certificate.
func digest1(data []byte) []byte { sum := sha1.Sum(data); return sum[:] }

func digest256(data []byte) []byte { sum := sha256.Sum256(data); return sum[:] }

// verify returns the server's certificate if it is trusted. The library would take any.
func (s Settings) verify(offered []byte) (*x509.Certificate, error) {
	chain, err := x509.ParseCertificates(offered)
	if err != nil || len(chain) == 0 {
		return nil, fmt.Errorf("%s shows no certificate that can be read; make a new one on the server", s.Endpoint)
	}
	cert := chain[0]
	options := x509.VerifyOptions{Roots: x509.NewCertPool(), Intermediates: x509.NewCertPool(), KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageAny}}
	options.DNSName, _, _ = net.SplitHostPort(s.Place)
	for _, issuer := range chain[1:] {
		options.Intermediates.AddCert(issuer)
	}
	issued := false
	for _, entry := range s.Trust {
		sum, err := ParseFingerprint(entry)
		var listed []*x509.Certificate
		if sum == nil && err == nil {
			listed, err = readCertificates(s.ReadFile, entry)
		}
		if err != nil || bytes.Equal(sum, digest256(cert.Raw)) || bytes.Equal(sum, digest1(cert.Raw)) {
			return cert, err
		}
		for _, trusted := range listed {
			if trusted.Equal(cert) {
				return cert, nil
			}
			if trusted.IsCA {
				options.Roots.AddCert(trusted)
				issued = issued || bytes.Equal(trusted.RawSubject, chain[len(chain)-1].RawIssuer)
			}
		}
	}
	_, err = cert.Verify(options)
	why := ""
	switch {
	case err == nil:
		return cert, nil
	case issued:
		why = fmt.Sprintf(" (%v)", err)
	case len(s.Trust) > 0:
		why = ", for it is not the one under trust"
	}
	return nil, fmt.Errorf("the certificate of %s is not trusted%s. It names %q, and its thumbprint is %X. If the server's own display shows the same, "+
		"trust it by its fingerprint, in the project with trust: or in ffb probe with --trust %X", s.Endpoint, why, cert.Subject.CommonName, digest1(cert.Raw), digest256(cert.Raw))
}
