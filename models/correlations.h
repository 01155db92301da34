// Published correlations for bubbles. The solver's defaults and its reports both use them.
#pragma once

namespace velia {

// A long bubble driven through a tube. Ca and Re are on the mean speed and the diameter, unless a
// name says "bubble", and a film's thickness is by the diameter.

/// Bubble over mean speed: Langewisch (2014), eq. 4.31, fitted to Ca 0.005 to 2 and Re 0 to 900.
double langewisch_speed(double capillary, double reynolds);

/// The film that a bubble leaves at rest on the wall if it outruns the mean flow by `speed`.
double film_for_speed(double speed);

/// Bretherton (1961), for a bubble Ca under 0.005.
double bretherton_film(double bubble_capillary);

/// Aussillous and Quere (2000), without inertia.
double aussillous_quere_film(double bubble_capillary);

/// Han and Shikazono (2009), for a bubble Re under 2000.
double han_shikazono_film(double bubble_capillary, double bubble_reynolds);

/// The pressure drop over a bubble by sigma / R: Ratulowski and Chang (1989), for a bubble Ca under
/// 0.01.
double ratulowski_chang_drop(double bubble_capillary);
inline constexpr double kLastRatulowskiChang = 0.01;

// Rising bubbles. Speeds are by sqrt(g D), with the bubble's or the tube's diameter, and negative
// for a drop that sinks.

struct FluidRatios {
  double density = 1000;   ///< Liquid over gas.
  double viscosity = 100;  ///< Likewise.
};

/// A sphere in creeping flow.
double hadamard_rybczynski_speed(double galilei, const FluidRatios& ratios);

/// With Oseen's correction to the drag (Taylor and Acrivos 1964), for Re under 1.
double oseen_speed(double galilei, const FluidRatios& ratios);

/// Davies and Taylor (1950), in the form of Clift, Grace and Weber (1978), for Bo > 40 and Re >
/// 150.
double spherical_cap_speed(const FluidRatios& ratios);

/// Its rough size in any regime: the viscous and the wave-like limit (Mendelson 1967) in series.
double estimated_rise_speed(double bond, double galilei, const FluidRatios& ratios);

/// Within about a tenth. The drags of a sphere and of a deformed bubble (Tomiyama et al. 1998) add
/// as squares. A sphere's lies between a bubble's (Mei, Klausner and Lawrence 1994) and a solid's
/// (Schiller and Naumann 1933) by the viscosities, as in Rivkind and Ryskin (1976).
double predicted_rise_speed(double bond, double galilei, const FluidRatios& ratios);

/// Width over height of an ellipsoidal bubble (Legendre, Zenit and Velez-Cordero 2012).
double predicted_aspect(double bond, double galilei, double speed);

/// Whether surface tension is too weak to matter to the shape (Clift, Grace and Weber 1978).
bool is_in_cap_regime(double bond, const FluidRatios& ratios);

/// From a cap's nose to its rim, seen from its centre of curvature (the same). Pi for a sphere.
double cap_angle(double reynolds);

/// The Reynolds number beyond which a real flow is no longer axisymmetric and steady. A clean
/// bubble's path gives way (Tsuge and Hibino 1977), a cap's wake (Bhaga and Weber 1981), and a
/// drop's wake like a solid sphere's (Natarajan and Acrivos 1993).
double last_symmetric_reynolds(double bond, double galilei, const FluidRatios& ratios);

/// The Galilei number beyond which a bubble's symmetric flow has no bearing on a real one: that of
/// the last cap with a laminar wake, or that at which Moore's (1965) ellipsoid runs out of shapes.
/// Infinite for a drop.
double last_laminar_galilei(double bond, const FluidRatios& ratios);

/// A long bubble in a vertical tube: Viana et al. (2003), for Eo > 6.
double viana_speed(double eotvos, double galilei);

/// Likewise in a tube at an angle, in radians, from the horizontal. Bendiksen (1984) adds the
/// upright speed to Weber's (1981) for a level tube, which is for a liquid of low viscosity.
double bendiksen_speed(double eotvos, double galilei, double inclination);

/// Below this Eotvos number a long bubble does not rise in a tube (Bretherton 1961).
inline constexpr double kLeastRisingEotvos = 3.368;

}  // namespace velia
