// A plugin for Herwig 7.3 that notes every soft gluon which a hard parton would emit, and lets
// none happen, so that all are first emissions. herwig_closure.py compiles it, and defines ALPHA_S
// and the gluon energies SOFTEST and HARDEST, in GeV.
//
// It writes gluons.bin, with five floats a gluon: the event's number and weight, px, py and pz.

#include <fstream>

#include "Herwig/Shower/Dipole/Base/DipoleChainOrdering.h"
#include "Herwig/Shower/Dipole/DipoleShowerHandler.h"
#include "Herwig/Shower/QTilde/Base/Branching.h"
#include "Herwig/Shower/QTilde/Base/ShowerParticle.h"
#include "Herwig/Shower/QTilde/Base/ShowerVeto.h"
#include "Herwig/Shower/ShowerAlpha.h"
#include "ThePEG/EventRecord/Event.h"
#include "ThePEG/Repository/CurrentGenerator.h"
#include "ThePEG/StandardModel/AlphaSBase.h"
#include "ThePEG/Utilities/DescribeClass.h"

namespace Recorder {

using namespace Herwig;

void record(const LorentzMomentum& gluon) {
  static std::ofstream file("gluons.bin", std::ios::binary);
  if (gluon.e() < SOFTEST * GeV || gluon.e() > HARDEST * GeV) return;
  const auto event = CurrentGenerator::current().currentEvent();
  const float row[] = {float(event->number()), float(event->weight()), float(gluon.x() / GeV),
                       float(gluon.y() / GeV), float(gluon.z() / GeV)};
  file.write(reinterpret_cast<const char*>(row), sizeof row);
}

template <class Self, class Base>
struct Cloneable : Base {
  using Base::Base;
  static void Init() {}
  IBPtr clone() const override { return new_ptr(static_cast<const Self&>(*this)); }
  IBPtr fullclone() const override { return clone(); }
};

struct AngularCoupling : Cloneable<AngularCoupling, ShowerAlpha> {
  double value(Energy2) const override { return ALPHA_S; }
  double overestimateValue() const override { return ALPHA_S; }
  double ratio(Energy2, double) const override { return 1; }
};

struct DipoleCoupling : Cloneable<DipoleCoupling, AlphaSBase> {
  double value(Energy2, const StandardModelBase&) const override { return ALPHA_S; }
  vector<Energy2> flavourThresholds() const override { return vector<Energy2>(6, ZERO); }
  vector<Energy> LambdaQCDs() const override { return vector<Energy>(7, ZERO); }
};

// The angular-ordered shower asks a veto about each branching before it builds the momenta.
struct Angular : Cloneable<Angular, ShowerVeto> {
  Angular() : Cloneable(Emission) {}

  // A gluon with this share of the basis vector p, and `sign` times the branching's own pT.
  static void recordChild(tcShowerParticlePtr parent, const Branching& branching, int child,
                          double share, double sign) {
    if (branching.ids[child]->id() != ParticleID::g) return;
    const auto basis = parent->showerBasis();
    const Energy pt = sign * branching.kinematics->pT();
    const double phi = branching.kinematics->phi();
    const Energy2 mass2 = basis->pVector().m2();
    const double beta = (sqr(pt) - sqr(share) * mass2) / (2 * share * basis->p_dot_n());
    record(basis->sudakov2Momentum(share, beta, pt * cos(phi), pt * sin(phi)));
  }

  // The scale is the energy times the angle, and nothing is measured below 0.05 rad.
  static bool veto(tcShowerParticlePtr parent, const Branching& branching) {
    if (branching.kinematics->scale() < 0.05 * parent->momentum().e())
      const_ptr_cast<tShowerParticlePtr>(parent)->vetoEmission(branching.type, ZERO);
    return true;
  }

  bool vetoTimeLike(tcShowerProgenitorPtr, tcShowerParticlePtr parent, const Branching& branching,
                    tcShowerTreePtr) override {
    const double z = branching.kinematics->z();
    recordChild(parent, branching, 1, z, 1);
    recordChild(parent, branching, 2, 1 - z, -1);
    return veto(parent, branching);
  }

  bool vetoSpaceLike(tcShowerProgenitorPtr, tcShowerParticlePtr parent, const Branching& branching,
                     tcShowerTreePtr) override {
    const double z = branching.kinematics->z();
    recordChild(parent, branching, 2, parent->x() * (1 - z) / z, -1);
    return veto(parent, branching);
  }
};

// The dipole shower has no such veto. Its first question to the ordering, in each event, is the
// moment to let every end of every dipole evolve by itself, from the start down to the cutoff.
struct Dipoles : Cloneable<Dipoles, DipoleChainOrdering> {
  struct Handler : DipoleShowerHandler {
    using DipoleShowerHandler::eventRecord;
    using DipoleShowerHandler::getWinner;
  };

  mutable long lastEvent = -1;
  mutable bool recording = false;

  Energy maxPt(Energy scale, const DipoleSplittingInfo& splitting,
               const DipoleSplittingKernel& kernel) const override {
    const long event = CurrentGenerator::current().currentEventNumber();
    if (event != lastEvent) {
      lastEvent = event;
      recording = true;
      recordEvent(dynamic_cast<DipoleShowerHandler&>(*ShowerHandler::currentHandler()));
      recording = false;
    }
    const bool emitsGluon = kernel.emission(splitting.index())->id() == ParticleID::g;
    return recording && emitsGluon ? DipoleChainOrdering::maxPt(scale, splitting, kernel) : ZERO;
  }

  static void recordEvent(DipoleShowerHandler& handler) {
    DipoleEventRecord& (DipoleShowerHandler::*record)() = &Handler::eventRecord;
    for (auto& chain : (handler.*record)().chains())
      for (const Dipole& dipole : chain.dipoles())
        for (bool left : {true, false}) recordEnd(handler, dipole, {left, !left});
  }

  static void recordEnd(DipoleShowerHandler& handler, Dipole dipole, pair<bool, bool> end) {
    Energy (DipoleShowerHandler::*next)(DipoleSplittingInfo&, const Dipole&, pair<bool, bool>,
                                        Energy, Energy) = &Handler::getWinner;
    DipoleSplittingInfo splitting;
    for (Energy pt; (pt = (handler.*next)(splitting, dipole, end, ZERO, ZERO)) > ZERO;) {
      dipole.emitterScale(end, pt);
      const auto kinematics = splitting.splittingKinematics();
      kinematics->generateKinematics(dipole.emitter(end)->momentum(),
                                     dipole.spectator(end)->momentum(), splitting);
      if (splitting.emissionData()->id() == ParticleID::g)
        record(kinematics->lastEmissionMomentum());
      if (splitting.emitterData()->id() == ParticleID::g && !splitting.index().initialStateEmitter())
        record(kinematics->lastEmitterMomentum());
    }
  }
};

DescribeNoPIOClass<AngularCoupling, ShowerAlpha> a("Recorder::AngularCoupling", "recorder.so");
DescribeNoPIOClass<DipoleCoupling, AlphaSBase> b("Recorder::DipoleCoupling", "recorder.so");
DescribeNoPIOClass<Angular, ShowerVeto> c("Recorder::Angular", "recorder.so");
DescribeNoPIOClass<Dipoles, DipoleChainOrdering> d("Recorder::Dipoles", "recorder.so");

}  // namespace Recorder
