// A field that is made of others, whose observations it combines linearly.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

using Fields = std::vector<std::unique_ptr<Field>>;

// Its rows and its shipments are those of the parts in turn. All parts are of one kind.
class CompositeField : public Field {
 public:
  CompositeField(const Settings& settings, Fields parts);

  [[nodiscard]] std::size_t rows() const override;
  [[nodiscard]] std::size_t replicas() const override { return parts_.front()->replicas(); }
  [[nodiscard]] std::size_t tensors() const override { return parts_.front()->tensors(); }
  [[nodiscard]] bool canAverage() const override { return parts_.front()->canAverage(); }
  [[nodiscard]] bool isResumable() const override { return parts_.front()->isResumable(); }
  bool takeShare(std::size_t rank, std::size_t ranks) override;

  [[nodiscard]] Shipping shipping() const override;
  void pack(std::size_t shipment, Vector* cargo) const override;
  void unpack(std::size_t shipment, const Vector* cargo) override;

 protected:
  [[nodiscard]] const Fields& parts() const { return parts_; }

  // A part's unit of time, in the whole's.
  [[nodiscard]] virtual double timeUnitOf(std::size_t /*part*/) const { return 1; }
  // Adds what a part observed at one time to the whole's values, which start at 0.
  virtual void addValues(std::size_t part, std::span<const double> values, std::span<double> total) const = 0;
  virtual void addError(std::size_t /*part*/, const Report& /*ofPart*/, Report& /*total*/) const {}

  void prepare(Job& job) override;
  void integrate(const Drive& drive, Report& report, Job& job) override;
  void observeState(Report& report, const Job& job) override;
  void solveSteady(std::span<const double> kappa, Report& report, Job& job) override;
  void changeGradient(std::span<const double> kappa) override;
  std::vector<double> densityOn(const Settings& grid, const Job& job) override;
  void keepState(Archive& archive, const Job& job) override;
  double& unknown(std::size_t row, std::size_t point) override;

 private:
  void addReport(std::size_t part, Report& total) const;
  [[nodiscard]] std::pair<Field*, std::size_t> ownerOf(std::size_t shipment) const;

  Fields parts_;
  Report ofPart_;
};

}  // namespace rheokin
