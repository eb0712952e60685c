#include "textflag.h"

// func prefetch(extents *[3]extent)
TEXT ·prefetch(SB), NOSPLIT, $0-8
	MOVQ extents+0(FP), SI
	MOVQ $3, CX

extent:
	MOVQ 0(SI), AX
	MOVQ 8(SI), BX
	ADDQ AX, BX
	ANDQ $-64, AX

line:
	PREFETCHT0 (AX) // which never faults
	ADDQ       $64, AX
	CMPQ       AX, BX
	JCS        line

	ADDQ $16, SI
	DECQ CX
	JNE  extent
	RET
