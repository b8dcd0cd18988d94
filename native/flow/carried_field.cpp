#include "flow/carried_field.hpp"

namespace rheokin {
namespace {

class OwnTransport : public Transport {
 public:
  OwnTransport(const Mesh& mesh, SelfCarriedField& field, double share)
      : Transport(mesh), field_(field), shares_(mesh.cellPointCount(), share) {}

  void setUp(const NodeVectors& velocity, double dt, const Job& job) override {
    field_.follow(velocity, dt, job);
  }
  [[nodiscard]] std::span<const double> middleShares() const override { return shares_; }

 protected:
  // The field has no shipments.
  void apply(Vector* /*rows*/, Workspace& /*workspace*/) const override {}

 private:
  SelfCarriedField& field_;
  std::vector<double> shares_;
};

}  // namespace

std::unique_ptr<Transport> SelfCarriedField::attachTo(const Mesh& mesh, const CellBatches& batches,
                                                      double weissenberg) {
  require(mesh.pointCount() == mesh.cellPointCount(), "this transport needs a flow with no inflow");
  mesh_ = &mesh;
  batches_ = &batches;
  weissenberg_ = weissenberg;
  presentKappa_.assign(points() * kGradientSize, 0);
  return std::make_unique<OwnTransport>(mesh, *this, shareOfTransport());
}

const Mesh& SelfCarriedField::mesh() const {
  require(mesh_ != nullptr, "this material exists only in a plane flow");
  return *mesh_;
}

double& SelfCarriedField::unknown(std::size_t /*row*/, std::size_t /*point*/) {
  throw Failure(Failure::Kind::input, "this material has no state at points");
}

}  // namespace rheokin
