// A material that follows the flow by means of its own, and is known at the mesh's points only by its
// moments.
#pragma once

#include "flow/transport.hpp"

namespace rheokin {

class SelfCarriedField : public Field {
 public:
  using Field::Field;

  // Must come before anything else is asked of it. The transport then calls `follow`.
  std::unique_ptr<Transport> attachTo(const Mesh& mesh, const CellBatches& batches, double weissenberg);
  virtual void follow(const NodeVectors& velocity, double dt, const Job& job) = 0;

  [[nodiscard]] Shipping shipping() const override { return {0, 0}; }
  void pack(std::size_t /*shipment*/, Vector* /*cargo*/) const override {}
  void unpack(std::size_t /*shipment*/, const Vector* /*cargo*/) override {}

 protected:
  // Of the change that `follow` makes: the share that belongs to the end of the flow's step.
  [[nodiscard]] virtual double shareOfTransport() const = 0;

  [[nodiscard]] const Mesh& mesh() const;
  [[nodiscard]] const CellBatches& batches() const { return *batches_; }
  [[nodiscard]] double weissenberg() const { return weissenberg_; }
  // Points × 9: that under which the stress is taken.
  [[nodiscard]] std::span<const double> presentGradients() const { return presentKappa_; }

  void changeGradient(std::span<const double> kappa) override {
    presentKappa_.assign(kappa.begin(), kappa.end());
  }
  void keepState(Archive& archive, const Job& /*job*/) override { archive.keep(presentKappa_); }
  double& unknown(std::size_t row, std::size_t point) override;

 private:
  const Mesh* mesh_ = nullptr;
  const CellBatches* batches_ = nullptr;
  double weissenberg_ = 1;
  std::vector<double> presentKappa_;
};

}  // namespace rheokin
