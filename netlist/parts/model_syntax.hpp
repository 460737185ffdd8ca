/// Elements and models that ngspice has too, but spells otherwise:
///
///     RES, CAP, IND, LPNP    R, C, L and PNP
///     D1 A K DX 2            D1 A K DX AREA=2, and so for transistors
///     TC=a,b                 TC1=a TC2=b
///     POLY 2                 POLY(2)
///     T_ABS, NOISELESS, MFG  left out: what matters to noise alone, and a catalogue's remarks
#pragma once

#include <string>
#include <vector>

namespace optamp {

/// Of a vendor's checked lines.
std::vector<std::string> in_ngspice_syntax(std::vector<std::string> lines);

}  // namespace optamp
