package config

// DeviceFields is Fields for an entry of a project's devices: it knows the
// keys that the project reads for every protocol, and the driver's own.
func (n Node) DeviceFields(own ...string) Fields {
	return n.Fields(append(own, "protocol", "profile", "links", "description")...)
}
