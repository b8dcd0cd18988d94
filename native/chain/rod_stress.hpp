// The Kramers-Kirkwood stress of a bead-rod chain, without the noise of order dt^-1/2 in its tensions.
//
// Both forms use the metric M_ij = A_ij u_i·u_j, where A = tridiag(-1, 2, -1).
#pragma once

#include "brownian/chain_shape.hpp"
#include "chain/rod_stepper.hpp"

namespace rheokin {

template <std::size_t Dim>
Tridiagonal metricOf(Chain<Dim> chain) {
  Tridiagonal metric(chain.size());
  Wide lower = 0.0;
  for (std::size_t i = 0; i < chain.size(); ++i) {
    const Wide upper = i + 1 < chain.size() ? -dot(chain[i], chain[i + 1]) : Wide(0.0);
    metric.eliminateRow(i, std::exchange(lower, upper), 2.0, upper);
  }
  return metric;
}

// From one step with the noise n and the change du. With M B = u_i·n_i and C the inverse of A,
//
//   stress = sum (T_i - B_i / dt) u_i u_i - sum C_ij du_i du_j / (2 dt).
//
// B is the part of the tension that is linear in the noise, and so has no mean (Doyle, Shaqfeh and Gast,
// 1997).
template <std::size_t Dim>
WideTensor filteredStress(Chain<Dim> chain, Chain<Dim> noise, RodStepper<Dim>& stepper, const double* kappa,
                          double dt) {
  stepper.move(chain, noise.data(), kappa, 1, dt);
  AlignedVector<Wide> kicks(chain.size());
  for (std::size_t i = 0; i < chain.size(); ++i) kicks[i] = stepper.kNoiseScale * dot(chain[i], noise[i]);
  metricOf(chain).solve(kicks);

  const Chain<Dim> changes = stepper.moved();
  for (std::size_t i = 0; i < chain.size(); ++i) {
    for (std::size_t c = 0; c < Dim; ++c) changes[i][c] -= chain[i][c];
  }
  // The sum with C is the number of beads times the gyration tensor.
  WideTensor stress = gyrationTensor(changes);
  for (Wide& component : stress) component = component * (-static_cast<double>(chain.size() + 1) / (2 * dt));
  for (std::size_t i = 0; i < chain.size(); ++i)
    addSquare(stress, (stepper.impulses()[i] - kicks[i]) / dt, chain[i]);
  return stress;
}

// The mean of that over the step's noise as dt tends to 0, so that only the configuration is sampled. With W
// the inverse of M, Itô's formula for |u_i|² = 1 gives the mean tensions, and
//
//   (M T)_i = u_i·kappa·u_i + 2 dim - sum A_ik A_il W_kl u_k·u_l,
//   stress  = sum T_i u_i u_i + sum A_kl W_kl u_k u_l - links I.
//
// Only five diagonals of W are needed, which follow from M's pivots (Takahashi, Fagan and Chen, 1973).
template <std::size_t Dim>
WideTensor meanStress(Chain<Dim> chain, const double* kappa) {
  const std::size_t links = chain.size();
  const Tridiagonal metric = metricOf(chain);
  // Entry i + 1 is that of rod i, and those beyond the ends are 0.
  struct Entry {
    Wide cosine = 0.0;  // to the next rod
    Wide own = 0.0;     // W_ii
    Wide next = 0.0;    // W_i,i+1
    Wide afterNext = 0.0;
  };
  AlignedVector<Entry> band(links + 2);
  for (std::size_t i = links; i-- > 0;) {
    Entry& entry = band[i + 1];
    if (i + 1 < links) entry.cosine = dot(chain[i], chain[i + 1]);
    const Wide multiplier = entry.cosine * metric.inversePivot(i);
    entry.next = multiplier * band[i + 2].own;
    entry.afterNext = multiplier * band[i + 2].next;
    entry.own = metric.inversePivot(i) + multiplier * entry.next;
  }

  AlignedVector<Wide> tensions(links);
  for (std::size_t i = 0; i < links; ++i) {
    const Entry& before = band[i];
    const Entry& entry = band[i + 1];
    Wide lost = 4.0 * (entry.own - before.cosine * before.next - entry.cosine * entry.next) + before.own +
                band[i + 2].own;
    if (i > 0 && i + 1 < links) lost += 2.0 * dot(chain[i - 1], chain[i + 1]) * before.afterNext;
    tensions[i] = 2.0 * Dim - lost;
    for (std::size_t c = 0; c < Dim; ++c) tensions[i] += chain[i][c] * convect<Dim>(kappa, chain[i], c);
  }
  metric.solve(tensions);

  WideTensor stress = zeros<kComponents>();
  std::fill_n(stress.begin(), Dim, Wide(-static_cast<double>(links)));
  for (std::size_t i = 0; i < links; ++i) {
    // u v + v u = (u + v)(u + v) - u u - v v.
    const Entry& entry = band[i + 1];
    addSquare(stress, tensions[i] + 2.0 * entry.own + entry.next + band[i].next, chain[i]);
    if (i + 1 == links) break;
    Connector<Dim> pair;
    for (std::size_t c = 0; c < Dim; ++c) pair[c] = chain[i][c] + chain[i + 1][c];
    addSquare(stress, -entry.next, pair);
  }
  return stress;
}

}  // namespace rheokin
