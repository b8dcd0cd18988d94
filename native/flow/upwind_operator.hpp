// The equations of one step of upwind.cpp, cell by cell, and the order in which to solve them.
#pragma once

#include "flow/cell_batch.hpp"

namespace rheokin {

class UpwindOperator {
 public:
  struct Side {
    std::array<double, kSidePoints> inflow;  // through each Gauss point's share of the side
    double netInflow;
    bool takesIn;  // more than it gives out
    std::int32_t neighbour;
    double influence;  // of this cell on that one
  };

  struct Cell {
    Table<kCellPoints> inverse;
    Weights mass;  // area / (theta dt)
    double diagonal;
    std::array<Side, kSides> sides;
  };

  UpwindOperator(const Mesh& mesh, const CellBatches& batches);

  void setUp(const NodeVectors& velocity, double dt, const Job& job);

  std::vector<Cell> cells;
  std::vector<double> middleShares;  // theta, at each point
  std::vector<std::int32_t> order;

 private:
  using Square = std::array<Six, kCellPoints>;

  void setUpBatch(const CellBatch& batch, const NodeVectors& velocity, double dt);
  void addInflow(const CellBatch& batch, std::size_t side, const SixVectors& places,
                 const SixVectors& velocity, Square& matrix);
  template <class Member>
  void scatter(const CellBatch& batch, const Vector& value, const Member& member);
  void weighSides();
  void sortDownstream();

  const Mesh& mesh_;
  const CellBatches& batches_;
};

}  // namespace rheokin
