// Vector instructions on four float32 that Go's assembler lacks. Vectors are given
// by number, the destination first, as in Arm's manual.

#define THREE(bits, d, n, m) WORD $(bits | (m)<<16 | (n)<<5 | (d))

#define FSUB(d, n, m) THREE(0x4ea0d400, d, n, m)
#define FMUL(d, n, m) THREE(0x6e20dc00, d, n, m)
#define FDIV(d, n, m) THREE(0x6e20fc00, d, n, m)
#define FMAXNM(d, n, m) THREE(0x4e20c400, d, n, m)
#define FMINNM(d, n, m) THREE(0x4ea0c400, d, n, m)
#define FMLA(d, n, m) THREE(0x4e20cc00, d, n, m)
#define MLA(d, n, m) THREE(0x4ea09400, d, n, m)
#define UZP1(d, n, m) THREE(0x4e801800, d, n, m)
#define UZP2(d, n, m) THREE(0x4e805800, d, n, m)
#define FABS(d, n) THREE(0x4ea0f800, d, n, 0)
#define FSQRT(d, n) THREE(0x6ea1f800, d, n, 0)
#define FRINTM(d, n) THREE(0x4e219800, d, n, 0)
#define FCVTZS(d, n) THREE(0x4ea1b800, d, n, 0)
#define COPY(d, n) THREE(0x4ea01c00, d, n, n)

// These move the i-th vector after the address in the general register numbered base.
#define LOAD(v, base, i) WORD $(0x3dc00000 | (i)<<10 | (base)<<5 | (v))
#define STORE(v, base, i) WORD $(0x3d800000 | (i)<<10 | (base)<<5 | (v))
