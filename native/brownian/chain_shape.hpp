// Measures of the shape of a chain. A scalar takes the first place of its tensor.
#pragma once

#include "brownian/chain_ensemble.hpp"

namespace rheokin {

// The mean of Q Q over the links.
template <std::size_t Dim>
WideTensor meanSquare(Chain<Dim> chain) {
  WideTensor sum = zeros<kComponents>();
  for (const Connector<Dim>& q : chain) addSquare(sum, 1.0 / static_cast<double>(chain.size()), q);
  return sum;
}

template <std::size_t Dim>
WideTensor endToEndSquare(Chain<Dim> chain) {
  Connector<Dim> span = zeros<Dim>();
  for (const Connector<Dim>& q : chain) {
    for (std::size_t i = 0; i < Dim; ++i) span[i] += q[i];
  }
  return meanSquare<Dim>({&span, 1});
}

// The mean of r r over the beads, with r from their centre. The first bead is put at the origin.
template <std::size_t Dim>
WideTensor gyrationTensor(Chain<Dim> chain) {
  const double share = 1 / static_cast<double>(chain.size() + 1);
  WideTensor sum = zeros<kComponents>();
  Connector<Dim> place = zeros<Dim>();
  Connector<Dim> centre = zeros<Dim>();
  for (const Connector<Dim>& q : chain) {
    for (std::size_t i = 0; i < Dim; ++i) {
      place[i] += q[i];
      centre[i] += share * place[i];
    }
    addSquare(sum, share, place);
  }
  addSquare(sum, -1.0, centre);
  return sum;
}

template <std::size_t Dim>
Wide meanFourthPower(Chain<Dim> chain) {
  Wide sum = 0.0;
  for (const Connector<Dim>& q : chain) {
    const Wide length2 = squaredLength(q);
    sum += length2 * length2;
  }
  return sum / static_cast<double>(chain.size());
}

// The mean squared cosine between neighbours. A collapsed spring counts as 0.
template <std::size_t Dim>
Wide meanBondCosine2(Chain<Dim> chain) {
  Wide sum = 0.0;
  for (std::size_t link = 1; link < chain.size(); ++link) {
    const Wide product = dot(chain[link - 1], chain[link]);
    sum += product * product / (squaredLength(chain[link - 1]) * squaredLength(chain[link]) + 1e-300);
  }
  return sum / std::max(1.0, static_cast<double>(chain.size()) - 1);
}

// The mean of exp(y Q_x) over the links, at y = -1, -1/2, 1/2 and 1.
template <std::size_t Dim>
WideTensor momentGenerating(Chain<Dim> chain) {
  const double share = 1 / static_cast<double>(chain.size());
  WideTensor sum = zeros<kComponents>();
  for (const Connector<Dim>& q : chain) {
    const Wide growth = Wide::byPart([](const Vector& x) { return xsimd::exp(0.5 * x); }, q[0]);
    const Wide decay = 1.0 / growth;
    sum[0] += share * decay * decay;
    sum[1] += share * decay;
    sum[2] += share * growth;
    sum[3] += share * growth * growth;
  }
  return sum;
}

}  // namespace rheokin
