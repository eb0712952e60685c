package standard

import "github.com/flexblock/ffb/blocks"

// An option is one flag, with its FOUNDATION fieldbus bit n as the mask 1<<n.
type option uint32

// The flags that IO_OPTS and CONTROL_OPTS share.
const (
	spPVTrackInMan        option = 1 << 1
	spPVTrackInROut       option = 1 << 2
	spPVTrackInLOOrIMan   option = 1 << 3
	spTrackRetainedTarget option = 1 << 4
	usePVForBkcalOut      option = 1 << 9
)

// The other flags of IO_OPTS.
const (
	invert                option = 1 << 0
	increaseToClose       option = 1 << 5
	faultStateToValue     option = 1 << 6
	faultValueOnRestart   option = 1 << 7
	targetToManOnFault    option = 1 << 8
	lowCutoff             option = 1 << 10
	commonOutputIOOptions        = spPVTrackInMan | spPVTrackInLOOrIMan | spTrackRetainedTarget | usePVForBkcalOut |
		faultStateToValue | faultValueOnRestart | targetToManOnFault
)

// The other flags of CONTROL_OPTS.
const (
	bypassEnable      option = 1 << 0
	directActing      option = 1 << 5
	trackEnable       option = 1 << 7
	trackInMan        option = 1 << 8
	obeySPLimitsIfCas option = 1 << 12
	noOutLimitsInMan  option = 1 << 13
)

// The flags of STATUS_OPTS.
const (
	ifsIfBadIn             option = 1 << 0
	ifsIfBadCasIn          option = 1 << 1
	useUncertainAsGood     option = 1 << 2
	propagateFaultForward  option = 1 << 3
	propagateFaultBackward option = 1 << 4
	targetToManIfBadIn     option = 1 << 5
	uncertainIfLimited     option = 1 << 6
	badIfLimited           option = 1 << 7
	uncertainIfMan         option = 1 << 8
)

// everyOption is all the flags of a set.
const everyOption = ^option(0)

// An optionSet is a parameter of flags, with their names by bit.
type optionSet struct {
	name, doc string
	flags     map[option]string
}

var (
	ioOpts = optionSet{"IO_OPTS", "Options for the signal.", map[option]string{
		invert: "invert", spPVTrackInMan: "sp_pv_track_in_man", spPVTrackInLOOrIMan: "sp_pv_track_in_lo_or_iman",
		spTrackRetainedTarget: "sp_track_retained_target", increaseToClose: "increase_to_close",
		faultStateToValue: "fault_state_to_value", faultValueOnRestart: "use_fault_state_value_on_restart",
		targetToManOnFault: "target_to_man_if_fault_state", usePVForBkcalOut: "use_pv_for_bkcal_out", lowCutoff: "low_cutoff",
	}}
	controlOpts = optionSet{"CONTROL_OPTS", "Options for control.", map[option]string{
		bypassEnable: "bypass_enable", spPVTrackInMan: "sp_pv_track_in_man", spPVTrackInROut: "sp_pv_track_in_rout",
		spPVTrackInLOOrIMan: "sp_pv_track_in_lo_or_iman", spTrackRetainedTarget: "sp_track_retained_target",
		directActing: "direct_acting", trackEnable: "track_enable", trackInMan: "track_in_man", usePVForBkcalOut: "use_pv_for_bkcal_out",
		obeySPLimitsIfCas: "obey_sp_limits_if_cas_or_rcas", noOutLimitsInMan: "no_out_limits_in_man",
	}}
	statusOpts = optionSet{"STATUS_OPTS", "Options for status.", map[option]string{
		ifsIfBadIn: "ifs_if_bad_in", ifsIfBadCasIn: "ifs_if_bad_cas_in", useUncertainAsGood: "use_uncertain_as_good",
		propagateFaultForward: "propagate_fault_forward", propagateFaultBackward: "propagate_fault_backward",
		targetToManIfBadIn: "target_to_man_if_bad_in", uncertainIfLimited: "uncertain_if_limited", badIfLimited: "bad_if_limited",
		uncertainIfMan: "uncertain_if_man",
	}}
)

// param describes the set with only the flags that a block acts on, so that any other is refused.
func (s optionSet) param(supported option) blocks.Param {
	p := blocks.Param{Name: s.name, Kind: blocks.Bits, Write: outOfService, Doc: s.doc}
	for flag := option(1); flag != 0; flag <<= 1 {
		if name, ok := s.flags[flag&supported]; ok {
			p.Labels = append(p.Labels, blocks.Label{Name: name, Num: float64(flag)})
		}
	}
	return p
}

type options struct{ blocks.Value }

func (o *options) has(flag option) bool { return option(o.Num)&flag != 0 }
