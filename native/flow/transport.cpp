#include "flow/transport.hpp"

namespace rheokin {

void Transport::carry(Field& field, const Job& job) {
  const Field::Shipping shipping = field.shipping();
  const std::size_t points = field.points();
  const double operations = 600.0 * static_cast<double>(shipping.shipments * shipping.vectors * points);
  job.parallelFor(shipping.shipments, operations, [&](std::size_t shipment) {
    Workspace workspace;
    if (const std::lock_guard lock(idleMutex_); !idle_.empty()) {
      workspace = std::move(idle_.back());
      idle_.pop_back();
    }
    workspace.cargo.resize(shipping.vectors * points);
    field.pack(shipment, workspace.cargo.data());
    for (std::size_t i = 0; i < shipping.vectors; ++i) apply(&workspace.cargo[i * points], workspace);
    field.unpack(shipment, workspace.cargo.data());
    const std::lock_guard lock(idleMutex_);
    idle_.push_back(std::move(workspace));
  });
}

}  // namespace rheokin
